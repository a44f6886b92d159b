"""The smoothed pseudo Wigner-Ville distribution in block floating point.

The lag products are Hermitian, so their transform is real. Adding their real and imaginary parts
makes one real sequence, whose FFT holds the distribution as a sum and a difference.
"""

import numpy as np

from ..reference.arrays import Ints
from ..reference.spwvd import (
    BINS,
    EARLIER,
    HOP,
    LAG_WINDOW,
    LAGS,
    LATER,
    SMOOTHING,
    SPAN,
    TIME_WINDOW,
)
from ..reference.stft import frames
from . import analytic
from .arith import Constants, mul_32x16, q15, scale, signed_bits
from .rfft import rfft

FFT_SIZE = 2 * BINS
"""The library has no smaller FFT, so every other bin of this one is used."""

SIGNAL_BITS = 14
PRODUCT_BITS = 15
LAG_WINDOW_Q15, TIME_WINDOW_Q15 = q15(LAG_WINDOW), q15(TIME_WINDOW)


def spwvd(z_q15: Ints) -> Ints:
    """Rows of BINS values, then the power of two that scales them."""
    framed = np.hstack([frames(part, SPAN, HOP) for part in z_q15.T])
    shift = signed_bits(framed) - SIGNAL_BITS
    real, imaginary = np.hsplit(scale(framed, -shift[:, None]), 2)
    folded = np.zeros((len(framed), FFT_SIZE), np.int64)
    for lag, (later, earlier) in enumerate(zip(LATER, EARLIER, strict=True)):
        a, b, c, d = real[:, later], imaginary[:, later], real[:, earlier], imaginary[:, earlier]
        even, odd = (
            mul_32x16(mul_32x16(product, TIME_WINDOW_Q15).sum(axis=1), LAG_WINDOW_Q15[lag])
            for product in (a * c + b * d, b * c - a * d)
        )
        folded[:, lag], folded[:, -lag] = even + odd, even - odd
    excess = signed_bits(folded) - PRODUCT_BITS
    spectra = rfft(scale(folded, -excess[:, None]), FFT_SIZE)
    cosines, sines = spectra[:, 0:-1:4], spectra[:, 1:-1:4]
    # Each of the two windows halved the products.
    exponent = spectra[:, -1] + excess + 2 * (shift - analytic.BITS) + 2
    return np.column_stack([cosines - sines, (cosines + sines)[:, -2:0:-1], exponent])


def c_constants() -> Constants:
    return {
        "spwvd_lags": LAGS,
        "spwvd_smoothing": SMOOTHING,
        "spwvd_span": SPAN,
        "spwvd_hop": HOP,
        "spwvd_bins": BINS,
        "spwvd_signal_bits": SIGNAL_BITS,
        "spwvd_product_bits": PRODUCT_BITS,
        "spwvd_lag_window_q15": LAG_WINDOW_Q15.astype(np.int16),
        "spwvd_time_window_q15": TIME_WINDOW_Q15.astype(np.int16),
    }
