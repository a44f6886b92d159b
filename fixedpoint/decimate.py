"""A decimating FIR filter on 32-bit samples."""

import numpy as np

from ..reference import decimate as reference
from ..reference.arrays import Ints
from ..reference.running import latest
from . import dc
from .arith import Constants, mul_32x16, q15

HALF_BAND_Q15 = q15(reference.HALF_BAND)
MAX_TAPS = 78

BITS = dc.BITS - 1
"""The 2 kHz signal has this many fraction bits."""


def decimate(x: Ints, taps_q15: Ints = HALF_BAND_Q15, factor: int = 2) -> Ints:
    """The output has one fraction bit fewer than `x`. Each product is rounded down."""
    windows = latest(x, len(taps_q15))[factor - 1 :: factor]
    return np.asarray(mul_32x16(windows, taps_q15[::-1]).sum(axis=1))


def c_constants() -> Constants:
    return {
        "decimate_bits": BITS,
        "decimate_lag": reference.LAG,
        "decimate_max_taps": MAX_TAPS,
        "decimate_half_band_taps": len(HALF_BAND_Q15),
        "decimate_half_band_q15": HALF_BAND_Q15.astype(np.int16),
    }
