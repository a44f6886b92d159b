"""The default detector's picture of the typical cycle: a level for each part and band.

It is gathered as `typical_cycle` is, with two differences. Both ends of diastole are cut into
parts of a fixed length, since what happens there is tied to S2 or to S1 whatever the rhythm. And
lost samples have no weight: a part that was lost in one cycle is taken from the others.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints
from ..states import DIASTOLE, STATE, SYSTOLE, UNKNOWN
from .cycles import (
    AGEING,
    BANDS,
    HOP,
    LEAST_RANGE,
    LENGTH_UNIT,
    SCATTERS,
    STATES,
    STFT_LAG,
    best_cycles,
    find_cycles,
    report_times,
)

STEP, HISTORY = 2 * HOP, 168
"""Levels are averaged over steps of 20 ms. This many are kept until the segmenter names them."""

EARLY, MIDDLE, LATE = 6, 3, 5
"""Diastole's parts. The middle ones take up the time that the others leave."""

LONGEST_PART = 3 * HOP
"""Of an early or a late part."""

STATE_PARTS = (4, 8, 4, EARLY + MIDDLE + LATE)
PART_STATES = np.repeat(STATES, STATE_PARTS)
PARTS = len(PART_STATES)
QUIET = np.isin(PART_STATES, (SYSTOLE, DIASTOLE))

LEVELS = PARTS * BANDS
CELLS = LEVELS + len(STATES)
"""A cycle's cells are the log2 level of each part and band, then the length of each state.

A cell that was lost is 0, which no level can be.
"""

PHASES = (SYSTOLE, DIASTOLE)

VALUES = CELLS + SCATTERS
"""A map has the typical cells, then each phase's scatter by band: how far the plain mean lies above
them. A murmur is in every cycle, and has little. Breath comes and goes, and has much."""

KEPT = 15
"""The most cycles that are held."""

PASSES, REACH = 2, 4
"""A cell's mean is taken again so often, and in each pass a cycle can pull it down only so far."""

END, FOUND, CLEAN, HEARD = range(4)
HEAD = 4
"""A record starts with the time that it reaches, the cycles found, the clean ones held, and the
fewest of those that any part was heard in. Then comes the map."""

Divide = Callable[[Any, Any], Any]


def part_edges(cycles: Ints) -> Ints:
    """For each cycle: the samples at which its parts start, and at which the last one ends."""
    lengths = np.diff(cycles)
    equal = [
        cycles[:, [state]] + lengths[:, [state]] * np.arange(parts) // parts
        for state, parts in enumerate(STATE_PARTS[:-1])
    ]
    start, end = cycles[:, [-2]], cycles[:, [-1]]
    step = np.minimum((end - start) // STATE_PARTS[-1], LONGEST_PART)
    spare = end - start - (EARLY + LATE) * step
    early = start + step * np.arange(EARLY)
    middle = start + step * EARLY + spare * np.arange(MIDDLE) // MIDDLE
    return np.hstack([*equal, early, middle, end - step * np.arange(LATE, -1, -1)])


def step_sums(lost: NDArray[Any], bands: NDArray[Any]) -> tuple[Any, Any]:
    """For each step: the sum of each pair of bands over the frames that were heard, and how many.

    Frame k is centred on hop k - 1, and is lost if that is.
    """
    steps = max(len(bands) - 1, 0) // 2
    heard = (lost[: 2 * steps] == 0).reshape(steps, 2, 1, 1)
    levels = bands[1 : 1 + 2 * steps, : 2 * BANDS].reshape(steps, 2, BANDS, 2)
    return (heard * levels).sum(axis=(1, 3)), heard.sum(axis=(1, 3))


def held_cycles(intervals: Ints, frames: int) -> Ints:
    """`find_cycles`, of the intervals that the history holds when they are known."""
    first, last, _, now = intervals.T // STEP
    named = intervals.copy()
    named[(first <= now - HISTORY) | (last >= np.minimum(now - 1, (frames - 1) // 2)), STATE] = (
        UNKNOWN
    )
    return find_cycles(named, frames, STFT_LAG)


def heard_sums(levels: NDArray[Any], cycles: Ints) -> tuple[Any, Any]:
    """For each cycle's level cells: the sum over the samples that were heard, and their number."""
    counted = np.hstack([levels, levels[:, :1] > 0])
    step, into = np.divmod(part_edges(cycles), STEP)
    running = STEP * counted.cumsum(axis=0)[step] - (STEP - into[..., None]) * counted[step]
    sums = np.diff(running, axis=1)
    return sums[..., :BANDS].reshape(-1, LEVELS), sums[..., BANDS].repeat(BANDS, axis=1)


def contrasts(cells: NDArray[Any], divide: Divide) -> tuple[Any, Any]:
    """How far each cycle's loudest sound stands above its mean and its quietest other part.

    Both are sums over the bands, and are 0 if all of either kind of part was lost.
    """
    loudness = cells[:, :LEVELS].reshape(-1, PARTS, BANDS).sum(axis=2)
    sound, between = loudness[:, ~QUIET].max(axis=1), loudness[:, QUIET]
    count = (between > 0).sum(axis=1)
    mean = divide(between.sum(axis=1), np.maximum(count, 1))
    quietest = np.where(between > 0, between, between.max(axis=1, keepdims=True)).min(axis=1)
    heard: Flags = (sound > 0) & (count > 0)
    return heard * (sound - mean), heard * (sound - quietest)


def typical(cells: NDArray[Any], reach: float, divide: Divide) -> Any:
    """The map of some cycles' `cells`.

    Each cell is its mean where it was heard, taken again with what lies above it cut off.
    """
    heard = cells > 0
    count = np.maximum(heard.sum(axis=0), 1)
    estimate = mean = divide(cells.sum(axis=0), count)
    for _ in range(PASSES):
        estimate = divide((heard * cells.clip(estimate - reach, estimate)).sum(axis=0), count)
    return np.concatenate([estimate, *phase_means((mean - estimate)[:LEVELS], divide)])


def phase_means(levels: NDArray[Any], divide: Divide) -> list[Any]:
    """For each phase: the mean over its parts, by band. The last axis holds a map's level cells."""
    by_part = levels.reshape(*levels.shape[:-1], PARTS, BANDS)
    phases = [by_part[..., phase == PART_STATES, :] for phase in PHASES]
    return [divide(parts.sum(axis=-2), parts.shape[-2]) for parts in phases]


def reports(
    intervals: Ints,
    ends: Ints,
    cells: NDArray[Any],
    ranks: NDArray[Any],
    clean: Flags,
    estimate: Callable[[NDArray[Any]], NDArray[Any]],
) -> NDArray[Any]:
    """The records, given each cycle's end, cells and rank."""
    rows = []
    for time in report_times(intervals):
        found = ends <= time
        held = cells[best_cycles(ranks, found & clean, KEPT)]
        head = [time, found.sum(), len(held), (held > 0).sum(axis=0).min()]
        rows.append(np.concatenate([head, estimate(held)]))
    return np.array(rows)


def cycle_maps(lost: Floats, bands: Floats, intervals: Floats) -> Floats:
    """One record every 3 s, and one at the end."""
    whole = intervals.astype(np.int64)
    cycles, (totals, counts) = held_cycles(whole, len(bands)), step_sums(lost, bands)
    sums, widths = heard_sums(totals / np.maximum(2 * counts, 1), cycles)
    means = np.where(widths > 0, sums / np.maximum(widths, 1), 0)
    cells, ends = np.hstack([means, np.diff(cycles) / LENGTH_UNIT]), cycles[:, -1]
    above_mean, above_quietest = contrasts(cells, np.divide)
    ranks, clean = above_mean / BANDS + AGEING * ends, above_quietest / BANDS >= LEAST_RANGE
    return reports(whole, ends, cells, ranks, clean, lambda x: typical(x, REACH, np.divide))
