"""The segmenter of Javed et al., up to its candidate sounds."""
