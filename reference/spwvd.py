"""The smoothed pseudo Wigner-Ville distribution (Javed et al. 2006, equation 1)."""

import numpy as np

from . import analytic
from .arrays import Complexes, Floats
from .stft import DEFAULT, frames, hann

LAGS = 32
SMOOTHING = 31
SPAN = 2 * (LAGS - 1) + SMOOTHING
HOP = DEFAULT.hop() // analytic.DECIMATION
BINS = 2 * LAGS
"""The bins run from 0 up to 1 kHz, and are 15.625 Hz apart."""

LAG_WINDOW = hann(2 * LAGS)[LAGS:]
"""This window smooths along frequency. Only its half from lag 0 on is needed."""

TIME_WINDOW = hann(SMOOTHING + 1)[1:] / hann(SMOOTHING + 1).sum()

LATER = LAGS - 1 + np.arange(SMOOTHING) + np.arange(LAGS)[:, None]
EARLIER = LATER - 2 * np.arange(LAGS)[:, None]
"""The two places in a frame that are multiplied, by lag and smoothing tap."""


def spwvd(z: Complexes) -> Floats:
    """One row every 10 ms, centred in the last SPAN values of the analytic signal `z`."""
    framed = frames(z.real, SPAN, HOP) + 1j * frames(z.imag, SPAN, HOP)
    products = [
        (framed[:, later] * framed[:, earlier].conj()) @ TIME_WINDOW
        for later, earlier in zip(LATER, EARLIER, strict=True)
    ]
    return np.fft.hfft(np.column_stack(products) * LAG_WINDOW, BINS)
