"""A heart cycle in equal parts, as one byte for each cell."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.murmur.cycles import BANDS, HOP, LENGTH_UNIT
from ....reference.murmur.legacy.equal_parts import (
    CELLS,
    LEVELS,
    PART_STATES,
    PARTS,
    QUIET,
    part_edges,
)
from ... import bands
from ...arith import Constants, round_shift
from ..cycles import BITS


def cut(bands_q8: Ints, cycles: Ints, lag: int) -> Ints:
    """The cells of each cycle in Q2."""
    pairs = bands_q8[:, 0 : 2 * BANDS : 2] + bands_q8[:, 1 : 2 * BANDS : 2]
    levels = round_shift(pairs, bands.BITS + 1 - BITS)
    edges = part_edges(cycles)[..., None] + lag
    frame = edges[..., 0] // HOP
    running = HOP * levels.cumsum(axis=0)[frame] - (HOP - edges % HOP) * levels[frame]
    sums, widths = np.diff(running, axis=1), np.diff(edges, axis=1)
    lengths = np.minimum(np.diff(cycles) // (LENGTH_UNIT >> BITS), 255)
    return np.hstack([((sums + widths // 2) // widths).reshape(-1, LEVELS), lengths])


def c_constants() -> Constants:
    return {
        "cycles_parts": len(PART_STATES),
        "cycles_quiet_parts": int(QUIET.sum()),
        "cycles_levels": LEVELS,
        "cycles_cells": CELLS,
        "cycles_first_parts": np.cumsum([0, *PARTS]).astype(np.uint8),
        "cycles_is_quiet": QUIET.astype(np.uint8),
    }
