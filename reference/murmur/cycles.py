"""Finds whole heart cycles, and chooses those that a murmur detector should look at."""

import numpy as np
from numpy.typing import NDArray

from .. import RATE
from ..arrays import Flags, Ints, Number
from ..states import DIASTOLE, END, S1, S2, START, STATE, SYSTOLE, UNKNOWN
from ..stft import DEFAULT

STATES = (S1, SYSTOLE, S2, DIASTOLE)
BANDS = 6
"""Neighbours among the shared bands are averaged in pairs. These six end at 1 kHz."""

HOP = DEFAULT.hop()
LENGTH_UNIT = 4 * HOP
"""The networks read the states' lengths in units of 40 ms, which makes them the size of a level."""

HISTORY = 384
"""This many frames are kept until the segmenter has named them."""

STFT_LAG = (DEFAULT.window() - HOP) // 2
"""Frame k of the shared STFT stands for the hop that starts this far before sample k * HOP."""

PERIOD = 3 * RATE
"""A detector reports once in this many samples."""

SPREADS = 2 * BANDS
"""How much the cycles differ is measured in each band, in systole and in diastole."""

LEAST_RANGE = 1.25
"""A cycle is spoilt unless a heart sound stands this far (3.8 dB) above its quietest slice."""

AGEING = 1 / (432 * 512)
"""Later cycles are preferred: a rank gains this much for each sample, which is 1 dB in 18 s."""


def in_history(intervals: Ints, frames: int, lag: int) -> Flags:
    """Whether each interval lasts a hop or more, and all its frames are held when it is known.

    The margins make the answer the same whether a frame or an interval of one tick comes first.
    """
    start, end, _, known_at = intervals.T
    first, last, now = (start + lag) // HOP, (end + lag) // HOP, known_at // HOP
    held = (first > now - HISTORY) & (last < np.minimum(now - 1, frames))
    return np.asarray(held & (end - start >= HOP))


def find_cycles(intervals: Ints, frames: int, lag: int) -> Ints:
    """Gives the times at which each whole cycle's four states start, and its last one ends."""
    states = np.where(in_history(intervals, frames, lag), intervals[:, STATE], UNKNOWN)
    rows = np.arange(len(states) - len(STATES) + 1)[:, None] + np.arange(len(STATES))
    rows = rows[(states[rows] == STATES).all(axis=1)]
    return np.column_stack([intervals[rows, START], intervals[rows[:, -1], END]])


def report_times(intervals: Ints) -> list[int]:
    """A record is due after the first sound or unknown stretch of each PERIOD, and at the end."""
    _, ends, _, known_at = intervals[~np.isin(intervals[:, STATE], (SYSTOLE, DIASTOLE))].T
    due = np.diff(known_at // PERIOD, prepend=0) > 0
    return [*ends[due].tolist(), int(intervals[-1, END]) if len(intervals) else 0]


def best_cycles(ranks: NDArray[Number], usable: Flags, most: int) -> Ints:
    """The numbers of the `most` usable cycles of highest rank. Of equal ranks, the older goes."""
    candidates = np.flatnonzero(usable)
    return candidates[np.argsort(ranks[candidates], kind="stable")[-most:]]
