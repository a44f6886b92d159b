"""Model files, the C that is generated from them, and a folder with each release's models."""
