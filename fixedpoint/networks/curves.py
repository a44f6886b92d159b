"""The exponential, the logistic curve and tanh, with the roundings of TFLite's int8 kernels.

An 8-bit input has only 256 values, so these fill tables when a network is converted.
"""

import math

import numpy as np

from ...reference.arrays import Flags, Ints
from ..arith import quantise
from .formats import Rescale, multiply_q31, shift_away

ONE_Q31 = 2**31 - 1
NEWTON_STEPS = 3
NEWTON_START_Q29 = round(48 / 17 * 2**29)
NEWTON_SLOPE_Q29 = round(-32 / 17 * 2**29)
"""This straight line is the best first guess at `1 / d`, for `d` from 1/2 to 1."""

_CURVE_BITS, _SOFTMAX_BITS = 27, 26


def exp_q31(x: Ints, bits: int) -> Ints:
    """The exponential of values that are 0 or less, and have `bits` fraction bits.

    A Taylor series about -1/8 covers the last quarter. Each higher bit gives a constant factor.
    """
    quarter = 1 << bits - 2
    rest = x % quarter - quarter
    d = (rest << 31 - bits) + (1 << 28)
    square = multiply_q31(d, d)
    higher = shift_away(multiply_q31(square, square), 2) + multiply_q31(square, d)
    series = d + shift_away(multiply_q31(higher, quantise(1 / 3, 31)) + square, 1)
    centre = quantise(math.exp(-1 / 8), 31)
    result = centre + multiply_q31(series, centre)
    for bit in range(bits - 2, 31):
        factor = quantise(math.exp(-(2.0 ** (bit - bits))), 31)
        result = np.where((rest - x) >> bit & 1, multiply_q31(result, factor), result)
    return np.where(x == 0, ONE_Q31, result)


def reciprocal_q31(x_q31: Ints) -> Ints:
    """`1 / (1 + x)`, for `x` from 0 to 1."""
    return np.asarray(np.minimum(_reciprocal_q30(x_q31) << 1, ONE_Q31))


def _reciprocal_q30(x_q31: Ints) -> Ints:
    """By Newton's method for the reciprocal of `(1 + x) / 2`, in Q29."""
    half = (x_q31 + 2**31) >> 1
    guess = NEWTON_START_Q29 + multiply_q31(half, NEWTON_SLOPE_Q29)
    for _ in range(NEWTON_STEPS):
        guess = guess + 4 * multiply_q31(guess, 2**29 - multiply_q31(half, guess))
    return guess


def logistic_q8(steps: Ints, scale: float) -> Ints:
    """The logistic curve at `steps * scale`."""
    x, is_far = _argument(steps, scale)
    upper = reciprocal_q31(exp_q31(-np.abs(x), _CURVE_BITS))
    curve_q31 = np.select([x > 0, x < 0], [upper, ONE_Q31 - upper], 2**30)
    return np.where(is_far, 256 * (steps > 0), shift_away(curve_q31, 23))


def tanh_q7(steps: Ints, scale: float) -> Ints:
    """tanh at `steps * scale`, as `2 / (1 + exp(-2x)) - 1`."""
    x, is_far = _argument(steps, scale)
    upper_q29 = _reciprocal_q30(exp_q31(-np.abs(x), _CURVE_BITS - 1)) - 2**29
    curve_q31 = np.sign(x) * np.minimum(upper_q29 << 2, ONE_Q31)
    return np.where(is_far, np.where(steps > 0, 128, -128), shift_away(curve_q31, 24))


def _argument(steps: Ints, scale: float) -> tuple[Ints, Flags]:
    """`steps * scale` in Q27, and whether it is so far out that a curve is taken to be flat."""
    rescale = Rescale.by(scale * 2**_CURVE_BITS)
    is_far = np.abs(steps) >= _reach(rescale, _CURVE_BITS)
    return rescale.apply(steps * ~is_far), is_far


def softmax_powers_q31(scale: float) -> Ints:
    """`exp(-gap * scale)` for gaps from 0 up, as far as an 8-bit gap gives more than 0."""
    rescale = Rescale.by(min(scale * 2**_SOFTMAX_BITS, ONE_Q31))
    gaps = np.arange(min(_reach(rescale, _SOFTMAX_BITS), 255) + 1)
    powers = exp_q31(rescale.apply(-gaps), _SOFTMAX_BITS)
    return powers[: np.flatnonzero(powers)[-1] + 1]


def _reach(rescale: Rescale, bits: int) -> int:
    """The most steps that surely fit 32 bits with `bits` fraction bits, after `rescale`."""
    return math.floor(math.ldexp(2**31 - 2**bits, int(rescale.shift[0])))
