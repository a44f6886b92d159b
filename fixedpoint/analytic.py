"""The analytic signal: two 16-bit FIR filters whose 32-bit sums are kept whole."""

import numpy as np

from ..reference.analytic import DECIMATION, LENGTH, TAPS
from ..reference.arrays import Floats, Ints
from ..reference.stft import frames
from .arith import Constants, quantise

BITS = 15


def _taps_q15(taps: Floats) -> Ints:
    """Rounds the taps through their running sum, so that they still add up to zero."""
    return np.diff(quantise(taps.cumsum(), BITS), prepend=0)


TAPS_Q15 = np.stack([_taps_q15(TAPS.real), _taps_q15(TAPS.imag)])


def analytic(samples: Ints) -> Ints:
    """Rows of (real, imaginary) in Q15."""
    return frames(samples, LENGTH, DECIMATION) @ TAPS_Q15.T


def c_constants() -> Constants:
    return {
        "analytic_length": LENGTH,
        "analytic_decimation": DECIMATION,
        "analytic_bits": BITS,
        "analytic_taps_q15": TAPS_Q15.astype(np.int16),
    }
