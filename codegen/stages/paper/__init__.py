"""The stages of the papers' methods."""
