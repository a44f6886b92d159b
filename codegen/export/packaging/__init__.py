"""The layouts of an export other than the default: an Arduino library, and a single file."""
