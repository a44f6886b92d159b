"""A user's own function on a simulated board, built from C or C++ or taken from an image."""
