"""Tells a regular rhythm from an irregular one, and gives the beats per minute in either.

A child's rate swings with each breath, but only a little from one beat to the next. So the rhythm
is irregular if successive periods differ much on average.

In a regular rhythm an odd period is a mistake, and the trimmed mean of `heart_rate` leaves it out.
In an irregular one every period counts, so the rate is then taken from their plain mean.
"""

from collections.abc import Callable, Iterator
from typing import Final

import numpy as np
from numpy.typing import NDArray

from .. import states
from ..arrays import Floats, Number
from . import heart
from .heart_rate import BPM, MINUTE, PERIOD, WEIGHT, heart_rates, overall_rate, recent

TIME, VERDICT, LONGEST, PERIODS = range(4)
"""A rhythm holds a time, the verdict, the longest period in samples, and the periods compared."""

RHYTHM = WEIGHT + 1
"""A record is a reading of the rate, followed from this column on by the rhythm."""

VERDICTS: Final = ("unknown", "regular", "irregular")
UNKNOWN, REGULAR, IRREGULAR = range(len(VERDICTS))

COMPARED = 4
"""A change is found from two periods of each sound. The lesser of the two sounds' changes counts,
since a true change moves both."""

LARGEST_CHANGE, IRREGULAR_CHANGE = 0.25, 0.085
"""A change is a fraction of the longer period. None counts as more than the first, so that one
missed beat does little harm. The rhythm is irregular if their weighted mean is above the second."""

DOUBTFUL_WEIGHT = 7 / 64
"""If the periods weigh less than this on average, their changes may be the segmenter's mistakes."""

QUIET = 0.5
"""A pause needs this confidence, since a noise can also pass for a long diastole."""

FEWEST, MEMORY = 4, 128
"""A verdict needs FEWEST changes. Beyond MEMORY of them, about a minute, the old ones fade."""


def rates_and_rhythms(judged: Floats) -> Floats:
    """Gives a record at the end of each period, and when the rate is lost or the heart is gone."""
    return by_stretch(judged, _of_stretch)


def _of_stretch(rated: Floats) -> Floats:
    records = with_longest(heart_rates(rated), rated, QUIET)
    changes, total, count = 0.0, 0.0, 0
    for number, lengths, weights in recent(records):
        if len(lengths) >= COMPARED:
            earlier, later = lengths[-4:-2], lengths[-2:]
            change = min(*np.abs(later - earlier) / np.maximum(later, earlier), LARGEST_CHANGE)
            weight, kept = min(weights[-1], weights[-3]), 1 - (count == MEMORY) / MEMORY
            changes, total = kept * changes + weight * change, kept * total + weight
            count = min(count + 1, MEMORY)
        uneven, doubtful = changes > IRREGULAR_CHANGE * total, total < DOUBTFUL_WEIGHT * count
        verdict = verdict_of(count, uneven, doubtful)
        records[number:, RHYTHM + VERDICT], records[number:, RHYTHM + PERIODS] = verdict, count
        if verdict == IRREGULAR and records[number, BPM]:
            records[number, BPM] = MINUTE / lengths.mean()
    return records


def rate_of_stretch(readings: Floats, irregular: bool) -> float | None:
    """The rate over all the readings of a stretch, if there ever was a running one."""
    trimmed, lengths = overall_rate(readings), readings[readings[:, PERIOD] > 0, PERIOD]
    return float(MINUTE / lengths.mean()) if trimmed and irregular else trimmed


# The functions below only compare and pick, so the fixed-point model shares them.


def verdict_of(count: int, uneven: bool, doubtful: bool) -> int:
    if count < FEWEST or (uneven and doubtful):
        return UNKNOWN
    return IRREGULAR if uneven else REGULAR


def _longest_periods(rated: NDArray[Number], quiet: float) -> Iterator[float]:
    """Yields the longest time so far from one S1 to the next. It may span a pause, but no noise."""
    longest, last, pausing = 0, None, False
    for start, end, state, _, confidence in rated.tolist():
        if state != states.UNKNOWN:
            pausing = end - start == heart.PAUSE and confidence >= quiet
        elif not pausing:
            last = None
        if state == states.S1:
            longest, last = max(longest, (start + end - (last or start + end)) // 2), start + end
        yield longest


def with_longest(
    readings: NDArray[Number], rated: NDArray[Number], quiet: float
) -> NDArray[Number]:
    """Adds the rhythm's columns to a stretch's readings, and fills the time and longest period."""
    rhythms = np.zeros_like(readings)
    rhythms[:, TIME] = readings[:, TIME]
    at = np.searchsorted(rated[:, states.END], readings[:, TIME])
    rhythms[:, LONGEST] = np.array([*_longest_periods(rated, quiet)])[at]
    return np.hstack([readings, rhythms])


def by_stretch(
    judged: NDArray[Number], of_stretch: Callable[[NDArray[Number]], NDArray[Number]]
) -> NDArray[Number]:
    """Joins the records of all stretches. Until a heart is heard, they give only the periods."""
    records = [np.zeros((0, 2 * RHYTHM), judged.dtype)]
    for stretch, gone_at in _stretches(judged):
        own, signals = of_stretch(stretch[:, : heart.SIGNAL]), stretch[:, heart.SIGNAL :]
        early = np.isin(own[:, TIME], signals[signals[:, heart.HEARD] == 0, heart.TIME])
        own[early, BPM] = own[early, RHYTHM + VERDICT :] = 0
        records.append(own)
        if gone_at and signals[-1, heart.HEARD]:
            records.append(np.array([[gone_at, 0, 0, 0] * 2], judged.dtype))
    return np.vstack(records)


def _stretches(judged: NDArray[Number]) -> Iterator[tuple[NDArray[Number], int]]:
    """Yields each run of intervals with some evidence, and when none is left, or else 0."""
    times, starts = judged[:, heart.SIGNAL + heart.TIME], judged[:, heart.SIGNAL + heart.START]
    edges = np.flatnonzero(np.diff(starts < times, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        yield judged[first:end], int(times[end]) if end < len(judged) else 0
