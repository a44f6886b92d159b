"""A 16-bit FIR filter, whose sum is exact."""

import numpy as np

from ..reference.arrays import Ints
from ..reference.fir import EXAMPLE
from .arith import Constants, q15, round_shift, saturate

TAP_SUM_LIMIT = 65535
"""The greatest sum of absolute Q15 taps for which no input can overflow a 32-bit sum.

The C adds up a filter with more in parts, each within this limit.
"""

EXAMPLE_Q15 = q15(EXAMPLE)


def fir(x: Ints, taps_q15: Ints) -> Ints:
    """Filter int16 samples from rest, with rounding and saturation."""
    return saturate(round_shift(np.convolve(np.append(x, 0), taps_q15)[: len(x)], 15))


def c_constants() -> Constants:
    return {"fir_tap_sum_limit": TAP_SUM_LIMIT}
