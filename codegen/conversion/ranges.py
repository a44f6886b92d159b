"""The fraction bits that suit 32-bit values, judged from their range in the calibration data."""

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...reference.arrays import Floats, Ints

SPARE_BITS = 4
"""Features and scores saturate at least this far above their range in the calibration data."""

_MOST_BITS = 400
"""Keeps the scale of a value that is all but 0 within the range of a float."""


def fitting_bits(reach: ArrayLike, whole_bits: int) -> Ints:
    """The most fraction bits with which `reach` stays below 2**whole_bits."""
    return np.asarray(np.minimum(whole_bits - np.frexp(reach)[1], _MOST_BITS), np.int64)


def bits_for(rows: Floats, is_wide: bool = False) -> Ints:
    """For each column. The spare range is around 0, or around the column's middle if `is_wide`."""
    bits = fitting_bits(np.abs(rows).max(axis=0), 31 - SPARE_BITS)
    if not is_wide:
        return bits
    low, high = rows.min(axis=0), rows.max(axis=0)
    reach = (np.abs(high + low) + (high - low) * 2**SPARE_BITS) / 2
    return np.where(high > low, fitting_bits(reach, 31), bits)


def score_bits_for(scores: Floats, wanted: int | None, is_wide: bool = False) -> int:
    """One format for all the scores: the one that is `wanted`, if any, and if they fit it."""
    if wanted is not None and np.abs(scores).max() * 2.0**wanted >= 2**31:
        raise StethosError(f"the scores do not fit {wanted} fraction bits; ask for fewer")
    return int(bits_for(scores.reshape(-1, 1), is_wide)[0]) if wanted is None else wanted
