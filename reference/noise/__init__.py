"""Noise detection gives each 3 s of a recording a score, which is above zero if they are noisy.

The default method is this chain. Each module's twin in `fixedpoint` and in C has the same name.

1. `stft` and `bands`, which all jobs share, give the log power of each band every 10 ms.
2. `noise_summary` averages those levels into steps of 30 ms, and a small MLP reads each step. The
   means and peaks of its outputs over 3 s, with five statistics of each band, are the features.
3. `noise` gives the features to a second MLP, which scores three classes: clean, with a transient,
   and poor throughout. The result is the lead of the likelier kind of noise over clean.
"""
