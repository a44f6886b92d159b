"""The typical heart cycle of a recording so far, from its clearest cycles.

A murmur is in every cycle, while noise is in some and only ever adds energy. So each cell is
estimated from below, and a cycle is judged against the others, never by its loudness.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...arrays import Flags, Floats, Ints, Number
from ...states import DIASTOLE, SYSTOLE
from ..cycles import (
    AGEING,
    BANDS,
    LEAST_RANGE,
    SPREADS,
    best_cycles,
    find_cycles,
    report_times,
)
from .equal_parts import CELLS, LEVELS, PART_STATES, QUIET, cut

KEPT = 20
"""The most cycles that are held."""

HEAD = 3
"""A record starts with the time that it reaches, the cycles found, and the clean ones held."""

VALUES = CELLS + SPREADS
"""Then come the typical cells, and how far the plain mean lies above them, by band, in systole and
in diastole."""

PASSES = 3
REACH = 3
"""How far below a cell's estimate a cycle can pull it in one pass, so that dropouts do little."""


def reports(
    intervals: Ints, ends: Ints, cells: NDArray[Number], ranks: NDArray[Number], clean: Flags
) -> Iterator[tuple[list[int], NDArray[Number]]]:
    """Yields the head of each record, and the cells of the best clean cycles up to its time."""
    for time in report_times(intervals):
        found = ends <= time
        held = cells[best_cycles(ranks, found & clean, KEPT)]
        yield [time, int(found.sum()), len(held)], held


def in_state(cells: NDArray[Number], state: int) -> NDArray[Number]:
    """The levels of one state, by part and band, from cells along the last axis."""
    by_part = cells[..., :LEVELS].reshape(*cells.shape[:-1], len(PART_STATES), BANDS)
    return np.asarray(by_part[..., state == PART_STATES, :])


def lower_mean(cells: Floats) -> Floats:
    """The mean over cycles, taken again with what lies above it cut off, and then the spread."""
    if not len(cells):
        return np.zeros(VALUES)
    estimate = mean = cells.mean(axis=0)
    for _ in range(PASSES):
        estimate = cells.clip(estimate - REACH, estimate).mean(axis=0)
    spread = [in_state(mean - estimate, state).mean(axis=0) for state in (SYSTOLE, DIASTOLE)]
    return np.concatenate([estimate, *spread])


def typical_cycles(bands: Floats, intervals: Floats, lag: int) -> Floats:
    """One record every PERIOD and one at the end: HEAD numbers, then VALUES."""
    whole = intervals.astype(np.int64)
    cycles = find_cycles(whole, len(bands), lag)
    cells, ends = cut(bands, cycles, lag), cycles[:, -1]
    level = cells[:, :LEVELS].reshape(-1, len(PART_STATES), BANDS).mean(axis=2)
    sound, between = level[:, ~QUIET].max(axis=1), level[:, QUIET]
    ranks = sound - between.mean(axis=1) + AGEING * ends
    clean = sound - between.min(axis=1) >= LEAST_RANGE
    chosen = reports(whole, ends, cells, ranks, clean)
    return np.array([np.concatenate([head, lower_mean(held)]) for head, held in chosen])
