"""The Kalman denoiser: a Kalman filter follows each band's SNR, which sets the mask.

The filter steps from frame to frame and not from cycle to cycle. It averages no waveform and
assumes no rhythm, so murmurs and ectopic beats are kept like any other sound above the noise.
"""

import numpy as np

from ...arrays import Complexes, Floats
from ...bands import BAND_OF_BIN, COUNT
from ...kalman import next_gain
from ...resynthesis import remove
from .band_snr import SPREADS

MEMORY, FROM_BELOW, BELOW_MEMORY = 5 / 16, 7 / 16, 7 / 16
"""A band is predicted from its last estimate, and from what is new in the band below it."""

AGILITIES = 0.05 / SPREADS**2
"""q is the squared innovation times this, so the filter follows onsets and smooths the rest."""

ACTIVITY_SHIFT = 7
"""A band's activity is its mean SNR over about 2**ACTIVITY_SHIFT frames."""

SLOPE, ACTIVITY_WEIGHT, THRESHOLD = 11 / 8, 7 / 8, 5 / 8
"""The mask is 2**-(SLOPE * (SNR + ACTIVITY_WEIGHT * activity - THRESHOLD))."""

LEAST_EXPONENT = 3 / 32
"""This leaves 6% of the noise, as an even bed that hides what flickers above it."""


def masks(snrs: Floats) -> Floats:
    """The mask: the fraction of each band to remove, for rows of `band_snr.band_snr`."""
    estimates, gains, activities = [0.0] * COUNT, [0.0] * COUNT, [0.0] * COUNT
    evidence = np.zeros(snrs.shape)
    for frame, row in enumerate(snrs.tolist()):
        news = 0.0
        for band, snr in enumerate(row):
            last = estimates[band]
            predicted = MEMORY * last + FROM_BELOW * news
            innovation = snr - predicted
            gains[band] = next_gain(gains[band], AGILITIES[band] * innovation**2)
            estimates[band] = estimate = predicted + gains[band] * innovation
            news = estimate - BELOW_MEMORY * last
            evidence[frame, band] = estimate + ACTIVITY_WEIGHT * activities[band]
            activities[band] += (max(estimate, 0) - activities[band]) / 2**ACTIVITY_SHIFT
    return np.asarray(2 ** -np.maximum(SLOPE * (evidence - THRESHOLD), LEAST_EXPONENT))


def denoise(snrs: Floats, spectra: Complexes, x: Floats) -> Floats:
    """`x` with less noise, given its spectra and their bands' SNRs."""
    return remove(x, spectra, masks(snrs)[:, BAND_OF_BIN])
