"""The segmenter of Javed et al., up to its candidate sounds, from which `search` goes on.

It takes two wavelet `details`, their `shannon` energy, and then the `peaks` of that envelope.
"""
