"""The stages of the methods that were the defaults of earlier releases."""
