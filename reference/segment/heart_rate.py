"""Heart rate from any segmenter's intervals: a trimmed mean of periods, weighted by confidence.

The mean follows an irregular rhythm, and leaving out both ends ignores missed and extra sounds.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .. import RATE
from ..arrays import Floats, Number
from ..states import CONFIDENCE, KNOWN_AT, S1, S2, UNKNOWN
from .durations import PHASES

TIME, BPM, PERIOD, WEIGHT = range(4)
"""A reading holds the time in samples, the running rate or else 0, a period, and its weight."""

MINUTE = 2 * 60 * RATE
"""Periods run between centres, so they are counted in half samples."""

SHORTEST, LONGEST = MINUTE // 300, MINUTE // 24
"""A period runs from one S1 to the next, or one S2 to the next, and counts within these limits."""

FEWEST, MOST = 3, 16
"""The running rate is taken over the latest MOST periods, once there are FEWEST."""

LOST = round(1.5 * RATE)
"""After this many samples without a known state there is no rate, until it is found afresh."""

TRIM_TENTHS = 3
"""So many tenths of the total weight are left out at either end."""

LEAST_WEIGHT, ENOUGH_WEIGHT = 2.0**-8, 0.5
"""A sure period weighs 1. There is no running rate while the periods in use weigh too little."""


def periods(intervals: NDArray[Number], sure: int) -> Iterator[tuple[int, int, NDArray[Number]]]:
    """Yields the time at which each period ends, its length, and its four states' confidences.

    No period spans an unknown stretch, and one of 0 says that the heart is lost. Intervals without
    a column of confidences have the confidence `sure`.
    """
    centres: dict[int, int] = {}
    confidences, heard, found = np.full(PHASES, sure, intervals.dtype), 0, False
    for row in intervals.tolist():
        start, end, state = map(int, row[:KNOWN_AT])
        if state == UNKNOWN:
            centres = {}
            if found and end - heard >= LOST:
                found = False
                yield end, 0, np.zeros_like(confidences)
            continue
        heard, confidences[state - S1] = end, row[CONFIDENCE] if len(row) > CONFIDENCE else sure
        if state in (S1, S2):
            period = start + end - centres.get(state, start + end)
            centres[state] = start + end
            if SHORTEST <= period <= LONGEST:
                found = True
                yield end, period, confidences.copy()


def recent(readings: NDArray[Number]) -> Iterator[tuple[int, NDArray[Number], NDArray[Number]]]:
    """Yields the number of each reading that has enough periods, with those and their weights."""
    first = 0
    for number, period in enumerate(readings[:, PERIOD]):
        first = max(first, number + 1 - MOST) if period else number + 1
        if number + 1 - first >= FEWEST:
            yield number, readings[first : number + 1, PERIOD], readings[first : number + 1, WEIGHT]


def _rate(lengths: Floats, weights: Floats) -> float:
    """Beats per minute, from the weighted mean of the periods without the shortest and longest."""
    order, total = np.argsort(lengths), weights.sum()
    edges = 10 * np.cumsum(np.append(0, weights[order]))
    kept = np.diff(edges.clip(TRIM_TENTHS * total, (10 - TRIM_TENTHS) * total))
    return float(MINUTE * kept.sum() / (kept @ lengths[order]))


def heart_rates(intervals: Floats) -> Floats:
    """Gives a reading at the end of each period, and one when the heart is lost."""
    rows = [
        (time, 0, period, confidences.mean() ** 2 + LEAST_WEIGHT)
        for time, period, confidences in periods(intervals, sure=1)
    ]
    readings = np.array(rows, np.float64).reshape(-1, 4)
    for number, lengths, weights in recent(readings):
        if weights.sum() >= ENOUGH_WEIGHT:
            readings[number, BPM] = _rate(lengths, weights)
    return readings


def overall_rate(readings: Floats) -> float | None:
    """The rate of a whole recording, if there ever was a running one."""
    beats = readings[readings[:, PERIOD] > 0]
    return _rate(beats[:, PERIOD], beats[:, WEIGHT]) if beats[:, BPM].any() else None
