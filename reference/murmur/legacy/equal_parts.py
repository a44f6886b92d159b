"""Cuts each state of a heart cycle into a fixed number of equal parts."""

import numpy as np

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


def part_edges(cycles: Ints) -> Ints:
    """The samples at which each cycle's parts start, and at which its last one ends."""
    state = PART_STATES - S1
    number = np.concatenate([np.arange(parts) for parts in PARTS])
    starts = cycles[:, state] + np.diff(cycles)[:, state] * number // np.array(PARTS)[state]
    return np.column_stack([starts, cycles[:, -1]])


def cut(bands: Floats, cycles: Ints, lag: int) -> Floats:
    """Gives each cycle's cells. A level is the mean over the samples of its part."""
    levels = (bands[:, 0 : 2 * BANDS : 2] + bands[:, 1 : 2 * BANDS : 2]) / 2
    edges = part_edges(cycles)[..., None] + lag
    frame = edges[..., 0] // HOP
    running = HOP * levels.cumsum(axis=0)[frame] - (HOP - edges % HOP) * levels[frame]
    means = np.diff(running, axis=1) / np.diff(edges, axis=1)
    return np.hstack([means.reshape(-1, LEVELS), np.diff(cycles) / LENGTH_UNIT])
