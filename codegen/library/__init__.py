"""The C library as data: where its files lie, which of them a build needs, and its tables."""
