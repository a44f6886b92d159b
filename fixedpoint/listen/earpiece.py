"""The half-band filter with Q16 coefficients, and the spline by Horner's rule."""

import math

import numpy as np

from ...reference.arrays import Ints
from ...reference.listen import earpiece
from ...reference.listen.controls import FRAME
from ...reference.listen.earpiece import DOUBLE_RATE, SPLINE_HISTORY
from ..arith import Constants, mul_32x16, quantise

BITS = 5
ROUNDING_Q5 = 3
"""Each sixth carries this, which together is the half that rounds an output."""


def _coefficients_q16() -> Ints:
    return quantise(earpiece.all_pass_coefficients(), 16)


def _all_pass(x: list[int], c_q16: int) -> list[int]:
    y, x1, y1 = [], 0, 0
    for sample in x:
        y1, x1 = x1 + ((sample - y1) * c_q16 >> 16), sample
        y.append(y1)
    return y


def double_rate(x: Ints) -> Ints:
    branches = [
        _all_pass(_all_pass(x.tolist(), first), second)
        for first, second in _coefficients_q16().tolist()
    ]
    return np.array(branches, np.int64).T.ravel()


def spline(sixths_q5: Ints, rate: int, count: int) -> Ints:
    """int16 samples from sixths of counts."""
    index, remainders = earpiece.places(count, rate)
    common = math.gcd(rate, DOUBLE_RATE)
    t_q15 = remainders // common * (2**31 // (rate // common)) >> 16
    line = np.pad(sixths_q5 + ROUNDING_Q5, (SPLINE_HISTORY, 0))
    a, b, c, d = (line[index + k] for k in range(4))
    # Each product with t also halves, which the coefficients make up for.
    y = mul_32x16(8 * (d - a + 3 * (b - c)), t_q15)
    y = mul_32x16(12 * (a - 2 * b + c) + y, t_q15)
    y = mul_32x16(6 * (c - a) + y, t_q15)
    return np.asarray((a + 4 * b + c + y) >> BITS)


def c_constants() -> Constants:
    """The last coefficient is above a half, so the C has it less one."""
    coefficients = _coefficients_q16().ravel() - [0, 0, 0, 2**16]
    return {
        "earpiece_frame": FRAME,
        "earpiece_double_rate_hz": DOUBLE_RATE,
        "earpiece_history": SPLINE_HISTORY,
        "earpiece_bits": BITS,
        "earpiece_rounding_q5": ROUNDING_Q5,
        "earpiece_sections": len(coefficients),
        "earpiece_coefficients_q16": coefficients.astype(np.int16),
    }
