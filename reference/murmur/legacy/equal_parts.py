"""Cuts each state of a heart cycle into a fixed number of equal parts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...states import DIASTOLE, S1, SYSTOLE
from ..cycles import BANDS, HOP, LENGTH_UNIT, STATES

PARTS = (3, 8, 3, 10)
"""The equal parts that each of `STATES` is cut into."""

PART_STATES = np.repeat(STATES, PARTS)
QUIET = np.isin(PART_STATES, (SYSTOLE, DIASTOLE))
"""The parts between the heart sounds."""

LEVELS = len(PART_STATES) * BANDS
CELLS = LEVELS + len(STATES)
"""A cycle's cells are the log2 level of each part and band, then the length of each state."""


def part_sums(levels: NDArray[Any], cycles: Ints, lag: int) -> tuple[NDArray[Any], Ints]:
    """For each cycle's level cells: the sum over the part's samples, and their number."""
    state = PART_STATES - S1
    number = np.concatenate([np.arange(parts) for parts in PARTS])
    starts = cycles[:, state] + np.diff(cycles)[:, state] * number // np.array(PARTS)[state]
    edges = np.column_stack([starts, cycles[:, -1]]) + lag
    frame, into = np.divmod(edges, HOP)
    running = HOP * levels.cumsum(axis=0)[frame] - (HOP - into[..., None]) * levels[frame]
    return np.diff(running, axis=1).reshape(-1, LEVELS), np.diff(edges).repeat(BANDS, axis=1)


def cut(bands: Floats, cycles: Ints, lag: int) -> Floats:
    """The cells of each cycle."""
    levels = (bands[:, 0 : 2 * BANDS : 2] + bands[:, 1 : 2 * BANDS : 2]) / 2
    sums, widths = part_sums(levels, cycles, lag)
    return np.hstack([sums / widths, np.diff(cycles) / LENGTH_UNIT])
