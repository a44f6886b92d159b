"""The Wigner-Ville distribution summed into the shared bands, so that cycles can be cut from it."""

import numpy as np

from ... import analytic, bands, spwvd
from ...arrays import Floats
from .. import cycles

EDGES = 2 * bands.EDGES[: 2 * cycles.BANDS + 1] - 1
"""The bands up to 1 kHz, in the distribution's bins."""

RANGE_BITS = 11
"""Cross terms can make a band negative, so none falls below 2**-RANGE_BITS of the whole row."""

LAG = (analytic.LENGTH + analytic.DECIMATION * spwvd.SPAN - cycles.HOP) // 2
"""Column k stands for the hop that starts this far before sample k * HOP."""


def band_levels(distribution: Floats) -> Floats:
    """log2 of each band's sum, and at least 0, which is what the bands above 1 kHz hold."""
    sums = np.add.reduceat(distribution[:, : EDGES[-1]], EDGES[:-1], axis=1)
    least = np.abs(distribution).sum(axis=1, keepdims=True) * 2.0**-RANGE_BITS
    levels = np.log2(np.maximum(sums, np.maximum(least, 1)))
    return np.pad(levels, [(0, 0), (0, bands.COUNT - levels.shape[1])])
