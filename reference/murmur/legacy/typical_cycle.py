"""The typical heart cycle of a recording so far, from its clearest cycles.

A murmur is in every cycle, while noise is in some and only ever adds energy. So each cell is
estimated from below, and a cycle is judged against the others, never by its loudness.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...states import DIASTOLE, SYSTOLE
from ..cycles import (
    AGEING,
    BANDS,
    LEAST_RANGE,
    SCATTERS,
    best_cycles,
    find_cycles,
    report_times,
)
from .equal_parts import CELLS, LEVELS, PART_STATES, QUIET, cut

KEPT = 20
"""The most cycles that are held."""

HEAD = 3
"""A record starts with the time that it reaches, the cycles found, and the clean ones held."""

VALUES = CELLS + SCATTERS
"""Then come the typical cells, and how far the plain mean lies above them, by band, in systole and
in diastole."""

PASSES = 3
REACH = 3
"""How far below a cell's estimate a cycle can pull it in one pass, so that dropouts do little."""


def loudness(cells: NDArray[Any]) -> NDArray[Any]:
    """The sum over bands, by cycle and part."""
    return np.asarray(cells[:, :LEVELS].reshape(-1, LEVELS // BANDS, BANDS).sum(axis=2))


def reports(
    intervals: Ints,
    ends: Ints,
    cells: NDArray[Any],
    ranks: NDArray[Any],
    clean: NDArray[Any],
    estimate: Callable[[NDArray[Any]], NDArray[Any]],
) -> NDArray[Any]:
    """The records, given each cycle's end, cells and rank."""
    rows = []
    for time in report_times(intervals):
        found = ends <= time
        held = best_cycles(ranks, found & clean, KEPT)
        typical = estimate(cells[held]) if len(held) else np.zeros(VALUES, cells.dtype)
        rows.append(np.concatenate([[time, found.sum(), len(held)], typical]))
    return np.array(rows)


def in_state(cells: NDArray[Any], state: int) -> NDArray[Any]:
    """The levels of one state, by part and band, from cells along the last axis."""
    by_part = cells[..., :LEVELS].reshape(*cells.shape[:-1], len(PART_STATES), BANDS)
    return np.asarray(by_part[..., state == PART_STATES, :])


def lower_mean(cells: Floats) -> Floats:
    """The mean over cycles, taken again with what lies above it cut off, and then the scatter."""
    estimate = mean = cells.mean(axis=0)
    for _ in range(PASSES):
        estimate = cells.clip(estimate - REACH, estimate).mean(axis=0)
    scatter = [in_state(mean - estimate, state).mean(axis=0) for state in (SYSTOLE, DIASTOLE)]
    return np.concatenate([estimate, *scatter])


def typical_cycles(bands: Floats, intervals: Floats, lag: int) -> Floats:
    """One record every PERIOD and one at the end: HEAD numbers, then VALUES."""
    whole = intervals.astype(np.int64)
    cycles = find_cycles(whole, len(bands), lag)
    cells, ends = cut(bands, cycles, lag), cycles[:, -1]
    level = loudness(cells) / BANDS
    sound, between = level[:, ~QUIET].max(axis=1), level[:, QUIET]
    ranks = sound - between.mean(axis=1) + AGEING * ends
    clean = sound - between.min(axis=1) >= LEAST_RANGE
    return reports(whole, ends, cells, ranks, clean, lower_mean)
