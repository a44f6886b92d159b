"""The stationary wavelet transform on 32-bit samples with Q15 filters."""

import numpy as np

from ..reference import swt as reference
from ..reference.arrays import Ints
from ..reference.running import latest
from .arith import Constants, mul_32x16, q15

LIMIT = 1 << 29
"""The largest size of a sample. Outputs saturate at it."""


def filters_q15(wavelet: str) -> Ints:
    """The low-pass and the high-pass filter in Q15. In C, the two rows follow each other."""
    return q15(reference.filters(wavelet))


def swt(x: Ints, pair_q15: Ints, levels: int) -> Ints:
    """Gives each sample a row: the details from level 1 up, then the last approximation.

    `pair_q15` is from `filters_q15`. Samples must be within 2**29, and the outputs keep their
    format and saturate there. Each product is rounded down, so give `x` some fraction bits.
    """
    columns = []
    for level in range(levels):
        windows = latest(x, ((pair_q15.shape[1] - 1) << level) + 1)[:, :: -(1 << level)]
        halves = (mul_32x16(windows, taps_q15).sum(axis=1) for taps_q15 in pair_q15)
        x, detail = ((2 * half).clip(-LIMIT, LIMIT) for half in halves)
        columns.append(detail)
    return np.column_stack([*columns, x])


def c_constants() -> Constants:
    return {"swt_limit": LIMIT}
