"""How a network's integers stand for real numbers, and how they change from scale to scale."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...reference.arrays import Floats, Ints
from ..arith import round_shift

NARROW_BITS, WIDE_BITS, WIDEST_BITS = 8, 12, 14
"""The bits of a tensor's values. Wide values are kept in 16 bits. Sums have 32, so the more bits
the values have, the fewer are left for the weights of a long sum."""


@dataclass(frozen=True)
class Format:
    """The integer `q` stands for `(q - zero) * scale`. The scale is a 32-bit float."""

    scale: float
    zero: int
    bits: int = NARROW_BITS

    @property
    def limits(self) -> tuple[int, int]:
        return -(1 << self.bits - 1), (1 << self.bits - 1) - 1

    def quantise(self, values: ArrayLike) -> Ints:
        """As TFLite does it: a division of 32-bit floats, with halves rounded away from zero."""
        with np.errstate(over="ignore"):
            steps = (np.asarray(values, np.float32) / np.float32(self.scale)).astype(np.float64)
        nearest = np.trunc(steps + np.copysign(0.5, steps))
        return np.asarray((nearest + self.zero).clip(*self.limits), np.int64)

    def to_float(self, values: ArrayLike) -> Floats:
        return np.asarray((np.asarray(values, np.int64) - self.zero) * self.scale)


def multiply_q31(x: Ints, factor_q31: Ints | int) -> Ints:
    """The product with a fraction, with halves rounded up."""
    return round_shift(x * factor_q31, 31)


def shift_away(x: Ints, shift: Ints | int) -> Ints:
    """Divide by 2**shift, rounding halves away from zero."""
    return np.asarray(np.sign(x) * round_shift(np.abs(x), shift))


@dataclass(frozen=True)
class Rescale:
    """A multiplication by `multiplier_q31 / 2**shift`: by one factor, or by one for each channel.

    It rounds twice, and a negative shift comes first and wraps at 32 bits, all as in TFLite Micro.
    """

    multiplier_q31: Ints
    shift: Ints

    @classmethod
    def by(cls, factors: ArrayLike) -> "Rescale":
        """The nearest to real `factors`. One that is under 2**-32 becomes 0."""
        multipliers, shifts = np.array([_split(float(f)) for f in np.ravel(factors)], np.int64).T
        return cls(multipliers, shifts)

    def apply(self, x: Ints) -> Ints:
        raised = (x << np.maximum(-self.shift, 0)).astype(np.int32).astype(np.int64)
        return shift_away(multiply_q31(raised, self.multiplier_q31), np.maximum(self.shift, 0))


def _split(factor: float) -> tuple[int, int]:
    fraction, exponent = math.frexp(factor)
    multiplier = int(math.copysign(math.floor(abs(fraction) * 2**31 + 0.5), fraction))
    if multiplier == 2**31:
        multiplier, exponent = multiplier // 2, exponent + 1
    return (multiplier, -exponent) if exponent > -32 else (0, 31)


@dataclass(frozen=True)
class Output:
    """The zero point of a layer's output, and the least and the greatest value that it may give."""

    zero: int
    low: int
    high: int

    def place(self, steps: Ints) -> Ints:
        """The values that lie so many `steps` from zero."""
        return (steps + self.zero).clip(self.low, self.high)
