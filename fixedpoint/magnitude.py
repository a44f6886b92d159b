"""Magnitudes by a table of square roots, with 13 good bits at every level."""

import numpy as np

from ..reference.arrays import Ints
from .arith import Constants, bit_length, quantise, wide

BITS = 6
"""The stage's output has this many fraction bits, and stays within 2**28."""


def _lines() -> Ints:
    """The square root in Q15 over each 2**26 of the range 2**30 to 2**32, as a straight line.

    A word is the line's start, and its low half doubles as the slope. Lower ranges give 0.
    """
    start, middle, end = (2**28 * np.sqrt(np.arange(16, 64) + part) for part in (0, 0.5, 1))
    slopes = quantise(end - start, -12)
    sag = middle - (start + end) / 2
    starts = quantise(start + sag / 2 - slopes, -16) << 16
    return np.concatenate([np.zeros(16, np.int64), starts + slopes])


LINES = _lines()


def magnitude(bins: Ints, exponent: int | Ints) -> Ints:
    """|z| * 2**exponent, rounded down, for rows of int16 (real, imaginary) pairs."""
    power = wide(bins[:, 0::2]) ** 2 + wide(bins[:, 1::2]) ** 2
    half_shift = (32 - bit_length(power | 1)) >> 1
    mantissa = power << (2 * half_shift)
    line = LINES[mantissa >> 26]
    root_q15 = line + (line & 0xFFFF) * ((mantissa >> 14) & 0xFFF)
    return np.asarray(root_q15 >> half_shift >> np.minimum(15 - exponent, 31))


def magnitudes(spectra: Ints) -> Ints:
    """The magnitudes of STFT rows on one scale, in Q6."""
    return magnitude(spectra[:, :-1], spectra[:, -1:] + BITS)


def c_constants() -> Constants:
    return {"magnitude_bits": BITS, "magnitude_lines": LINES.astype(np.uint32)}
