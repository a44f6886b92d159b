"""Judges whether a heart is being heard, from the segmenter's intervals.

Breath or rubbing can pass for a few beats, but the segmenter is seldom sure of them, and they do
not keep time. So evidence is added up: a confident interval raises it, and a doubtful or an unknown
one lowers it. A heart is heard once the evidence is full, and is gone once none is left.

A stretch begins where the evidence was last 0. The rate, the rhythm and the murmur verdict each
rest on one stretch, and so they start afresh on the next chest.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .. import RATE
from ..arrays import Flags, Floats, Number
from ..states import CONFIDENCE, S1, S2, STATE, UNKNOWN
from .contrast import STEP
from .durations import LONGEST

TIME, HEARD, STRENGTH, START = range(4)
"""A signal holds a time in samples, 1 if a heart is heard, the evidence from 0 to 1, and the time
at which the stretch began."""

SIGNAL = CONFIDENCE + 1
"""A judged interval is a rated one, followed from this column on by the signal at its end."""

FULL = 5
"""This much evidence takes two clear beats, or more faint ones."""

NEUTRAL = 1 / 8
"""An interval adds its confidence less this."""

STEADY, STEADY_WITHIN, AUDIBLE = 0.75, 12, 1 / 16
"""A sound adds STEADY more if it has the confidence AUDIBLE, and if its period differs from the one
before by less than one part in STEADY_WITHIN. An irregular period takes nothing away."""

GONE = round(3.2 * RATE)
"""Full evidence is used up by this many samples of the unknown state, or of a pause."""

PAUSE = LONGEST * STEP
"""The search cuts a diastole off at this length. It is then a pause, or the heart is gone."""


def judged_intervals(rated: Floats) -> Floats:
    """Adds the signal to each interval. One that leaves no evidence becomes unknown."""
    evidence, totals = 0.0, []
    for (start, end, state, _, confidence), steady in zip(rated, in_time(rated), strict=True):
        if state == UNKNOWN or end - start == PAUSE:
            evidence -= FULL * (end - start) / GONE
        else:
            evidence += confidence - NEUTRAL + STEADY * (steady and confidence >= AUDIBLE)
        evidence = min(max(evidence, 0), FULL)
        totals.append(evidence)
    strengths = np.array(totals) / FULL
    return with_signals(rated, strengths, strengths == 0, strengths == 1)


# The functions below only compare and pick, so the fixed-point model shares them.


def in_time(rated: NDArray[Number]) -> Iterator[bool]:
    """Yields for each interval whether it is a sound that ends a steady period."""
    centres: dict[int, int] = {}
    periods: dict[int, int] = {}
    for start, end, state in rated[:, : STATE + 1].astype(np.int64).tolist():
        if state == UNKNOWN:
            centres, periods = {}, {}
        period = start + end - centres[state] if state in centres else 0
        yield STEADY_WITHIN * abs(period - periods.get(state, 0)) < period
        if state in (S1, S2):
            centres[state], periods[state] = start + end, period


def with_signals(
    rated: NDArray[Number], strengths: NDArray[Number], empty: Flags, full: Flags
) -> NDArray[Number]:
    """The judged intervals, given the evidence after each and where it is empty or full."""
    ends = rated[:, 1]
    last_empty, last_full = (np.maximum.accumulate(ends * flags) for flags in (empty, full))
    judged = np.column_stack([rated, ends, last_full > last_empty, strengths, last_empty])
    judged[empty, STATE] = UNKNOWN
    return judged


def signals(judged: NDArray[Number]) -> NDArray[Number]:
    """Picks the signal at each S2 and each unknown interval, and where a heart is first heard."""
    found = np.diff(judged[:, SIGNAL + HEARD], prepend=0) > 0
    return judged[found | np.isin(judged[:, STATE], (S2, UNKNOWN)), SIGNAL:]


def stretches(signals: Floats) -> list[tuple[int, int]]:
    """When each stretch in which a heart was heard began, and when its evidence last held up."""
    holding = (signals[:, HEARD] > 0) & (np.diff(signals[:, STRENGTH], prepend=0) >= 0)
    return list(dict(signals[holding][:, [START, TIME]].astype(np.int64).tolist()).items())
