"""Averages the clearest heart cycles into a mean cycle, with a level for each slice and band.

A murmur is in every cycle, while noise is in only some, and only ever adds energy. So the cycles
whose heart sounds stand out most are kept, and each level is estimated from below.

S1, systole and S2 are each cut into equal slices of time. Both ends of diastole are cut into slices
of a fixed length, since what happens there is tied to S2 or to S1 whatever the rhythm. Lost samples
have no weight, so a slice that was lost in one cycle is taken from the others.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints, Number
from ..segment import heart
from ..states import CONFIDENCE, DIASTOLE, STATE, SYSTOLE, UNKNOWN
from .cycles import (
    AGEING,
    BANDS,
    HOP,
    LEAST_RANGE,
    LENGTH_UNIT,
    SPREADS,
    STATES,
    STFT_LAG,
    best_cycles,
    find_cycles,
    report_times,
)

STEP, HISTORY = 2 * HOP, 168
"""Levels are averaged over steps of 20 ms. This many are kept until the segmenter names them."""

EARLY, MIDDLE, LATE = 6, 3, 5
"""Diastole has so many slices. The middle ones take up the time that the others leave."""

LONGEST_SLICE = 3 * HOP
"""An early or a late slice of diastole lasts at most this many samples."""

STATE_SLICES = (4, 8, 4, EARLY + MIDDLE + LATE)
SLICE_STATES = np.repeat(STATES, STATE_SLICES)
SLICES = len(SLICE_STATES)

PHASES = (SYSTOLE, DIASTOLE)
QUIET = np.isin(SLICE_STATES, PHASES)
"""Marks the slices that lie between the heart sounds."""

LEVELS = SLICES * BANDS
CELLS = LEVELS + len(STATES)
"""A cycle's cells are the log2 level of each slice and band, then the length of each state.

A cell that was lost is 0, which no level can be.
"""

VALUES = CELLS + SPREADS
"""A mean cycle holds the cells, and then the spread of each phase and band.

The spread is how far the plain mean lies above the estimate from below. A murmur is in every cycle,
so it has little spread. Breath comes and goes, so it has much.
"""

KEPT = 15
"""At most this many cycles are held."""

PASSES, REACH = 2, 4
"""A cell's mean is taken again so often, and in each pass a cycle can pull it down only so far."""

END, FOUND, CLEAN, HEARD = range(4)
HEAD = 4
"""A record starts with the time that it reaches, the cycles found, the clean ones held, and the
fewest of those that any slice was heard in. Then comes the mean cycle."""

WITHOUT_HEART = -1
"""While no heart is heard, a record has this as `HEARD`, and holds no cycle."""


def cycle_maps(lost: Floats, bands: Floats, intervals: Floats) -> Floats:
    """Gives a record with the mean cycle every 3 s, and one at the end.

    If the intervals are those of `heart`, only the cycles of the present stretch count, and a
    record is also given as soon as the heart is gone.
    """
    whole = intervals.astype(np.int64)
    cycles = held_cycles(whole, len(bands))
    levels = _slice_levels(_step_levels(lost, bands), cycles)
    cells, ends = np.hstack([levels, np.diff(cycles) / LENGTH_UNIT]), cycles[:, -1]
    above_mean, above_quietest = _contrasts(levels)
    ranks, clean = above_mean + AGEING * ends, above_quietest >= LEAST_RANGE
    chosen = reports(whole, ends, cells, ranks, clean)
    return np.array([np.concatenate([head, _mean_cycle(held)]) for head, held in chosen])


def _step_levels(lost: Floats, bands: Floats) -> Floats:
    """The mean of each pair of bands over a step's frames that were heard, or 0 if none was."""
    levels, counts = heard_frames(lost, bands)
    return np.asarray(levels.sum(axis=(1, 3)) / np.maximum(2 * counts, 1))


def _slice_levels(steps: Floats, cycles: Ints) -> Floats:
    """The mean level of each cycle's slices over the samples that were heard, or 0 if none was."""
    counted = np.hstack([steps, steps[:, :1] > 0])  # The last column counts the samples heard.
    step, into = np.divmod(slice_edges(cycles), STEP)
    running = STEP * counted.cumsum(axis=0)[step] - (STEP - into[..., None]) * counted[step]
    sums, widths = np.split(np.diff(running, axis=1), [BANDS], axis=2)
    return np.where(widths > 0, sums / np.maximum(widths, 1), 0).reshape(-1, LEVELS)


def _contrasts(levels: Floats) -> tuple[Floats, Floats]:
    """How far each cycle's loudest sound stands above its quiet slices' mean, and above the lowest.

    Both are means over the bands. They are 0 if all the sounds or all the quiet slices were lost.
    """
    loudness = levels.reshape(-1, SLICES, BANDS).sum(axis=2)
    sound, quietest = extremes(loudness)
    count = (loudness[:, QUIET] > 0).sum(axis=1)
    mean = loudness[:, QUIET].sum(axis=1) / np.maximum(count, 1)
    heard = (sound > 0) & (count > 0)
    return heard * (sound - mean) / BANDS, heard * (sound - quietest) / BANDS


def _mean_cycle(cells: Floats) -> Floats:
    """Takes each cell's mean where it was heard, and again with what lies above it cut off."""
    heard = cells > 0
    count = np.maximum(heard.sum(axis=0), 1)
    estimate = mean = cells.sum(axis=0) / count
    for _ in range(PASSES):
        estimate = (heard * cells.clip(estimate - REACH, estimate)).sum(axis=0) / count
    excess = (mean - estimate)[:LEVELS].reshape(SLICES, BANDS)
    return np.concatenate([estimate, *(phase.mean(axis=0) for phase in by_phase(excess))])


# The functions below only find times and pick values, so the fixed-point model shares them.


def held_cycles(intervals: Ints, frames: int) -> Ints:
    """Finds the whole cycles whose intervals are still in the history when they become known."""
    named = intervals[:, :CONFIDENCE].copy()
    first, last, _, now = named.T // STEP
    named[(first <= now - HISTORY) | (last >= np.minimum(now - 1, (frames - 1) // 2)), STATE] = (
        UNKNOWN
    )
    return find_cycles(named, frames, STFT_LAG)


def slice_edges(cycles: Ints) -> Ints:
    """The samples at which each cycle's slices start, and at which its last one ends."""
    lengths = np.diff(cycles)
    equal = [
        cycles[:, [state]] + lengths[:, [state]] * np.arange(slices) // slices
        for state, slices in enumerate(STATE_SLICES[:-1])
    ]
    start, end = cycles[:, [-2]], cycles[:, [-1]]
    step = np.minimum((end - start) // STATE_SLICES[-1], LONGEST_SLICE)
    spare = end - start - (EARLY + LATE) * step
    early = start + step * np.arange(EARLY)
    middle = start + step * EARLY + spare * np.arange(MIDDLE) // MIDDLE
    return np.hstack([*equal, early, middle, end - step * np.arange(LATE, -1, -1)])


def heard_frames(lost: NDArray[Number], bands: NDArray[Number]) -> tuple[NDArray[Number], Ints]:
    """Sorts the levels by step, frame, pair of bands and band, and counts each step's heard frames.

    Frame k is centred on hop k - 1. If that hop was lost, the frame's levels are 0.
    """
    steps = max(len(bands) - 1, 0) // 2
    heard = (lost[: 2 * steps] == 0).reshape(steps, 2, 1, 1)
    levels = bands[1 : 1 + 2 * steps, : 2 * BANDS].reshape(steps, 2, BANDS, 2)
    return np.where(heard, levels, 0), heard.sum(axis=(1, 3))


def extremes(loudness: NDArray[Number]) -> tuple[NDArray[Number], NDArray[Number]]:
    """Picks each cycle's loudest slice of S1 or S2, and its quietest other one that was heard."""
    between = loudness[:, QUIET]
    heard = np.where(between > 0, between, between.max(axis=1, keepdims=True))
    return loudness[:, ~QUIET].max(axis=1), heard.min(axis=1)


def by_phase(levels: NDArray[Number]) -> list[NDArray[Number]]:
    """Picks the slices of systole and those of diastole. The last two axes are slice and band."""
    return [levels[..., phase == SLICE_STATES, :] for phase in PHASES]


def reports(
    intervals: Ints, ends: Ints, cells: NDArray[Number], ranks: NDArray[Number], clean: Flags
) -> Iterator[tuple[list[int], NDArray[Number]]]:
    """Yields the head of each record, and the cells of the best clean cycles up to its time."""
    for start, time in _spans(intervals):
        if start is None:
            yield [time, 0, 0, WITHOUT_HEART], cells[:0]
            continue
        found = (start < ends) & (ends <= time)
        held = cells[best_cycles(ranks, found & clean, KEPT)]
        yield [time, int(found.sum()), len(held), int((held > 0).sum(axis=0).min())], held


def _spans(intervals: Ints) -> list[tuple[int | None, int]]:
    """Where each record's cycles begin, or None if no heart is heard, and the record's time."""
    *due, last = report_times(intervals[:, :CONFIDENCE])
    if intervals.shape[1] <= heart.SIGNAL:
        return [(0, time) for time in [*due, last]]
    times, heard, _, starts = intervals[:, heart.SIGNAL :].T
    gone = times[np.diff(heard, prepend=0) < 0]
    start_at = dict(zip(times[heard > 0].tolist(), starts[heard > 0].tolist(), strict=True))
    return [(start_at.get(time), time) for time in [*sorted({*due, *gone.tolist()}), last]]
