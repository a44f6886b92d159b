"""Cycle-to-cycle Kalman denoising, after "Acoustic cardiac signals analysis" (2012).

A cycle's level-2 approximation coefficients follow a random walk from one cycle to the next, with
R = I, Q = qI, and at first an estimate of 0 with P = I. The details are dropped.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ... import RATE
from ...arrays import Floats, Ints, Number, Samples
from ...dwt import dwt, idwt
from ...kalman import next_gain, update
from ...states import S1, START, STATE, UNKNOWN

Cycle = tuple[int, int]

PAPER_QS = (0.0001, 0.001, 0.01, 0.1, 1.0)

DEFAULT_Q = 1.0
"""Of the paper's values, the one that comes nearest to the clean signal."""

LONGEST_CYCLE = 2 * RATE

CHUNK = 32
"""A cycle is padded to a multiple of this length. The two levels' filters reach no further."""

STEP = CHUNK // 4
COEFFICIENTS = LONGEST_CYCLE // 4 + STEP


def _cycles_between(marks: Iterable[tuple[int, bool]], length: int) -> list[Cycle]:
    """(start, end) of each cycle, from (sample, whether a cycle starts there) in time order."""
    bounds = [*(mark for mark in marks if mark[0] < length), (length, False)]
    return [
        (start, min(end, start + LONGEST_CYCLE))
        for (start, is_onset), (end, _) in pairwise(bounds)
        if is_onset
    ]


def cycles_from(onsets: Iterable[int], length: int) -> list[Cycle]:
    """The cycles that start at given samples."""
    return _cycles_between(((onset, True) for onset in onsets), length)


def cycles_of(intervals: Floats | Ints, length: int) -> list[Cycle]:
    """The cycles in a segmenter's records: each from an S1 to the next, or to unknown time."""
    rows = intervals.astype(int).tolist()
    marks = ((row[START], row[STATE] == S1) for row in rows if row[STATE] in (UNKNOWN, S1))
    return _cycles_between(marks, length)


def surroundings(x: NDArray[Number], cycle: Cycle) -> NDArray[Number]:
    """A cycle in whole chunks with one more on each side, and zeros outside the recording."""
    start, end = cycle
    first, last = start - CHUNK, end + (start - end) % CHUNK + CHUNK
    return np.pad(x[max(first, 0) : last], (max(-first, 0), max(last - len(x), 0)))


def denoise(x: Floats, cycles: Iterable[Cycle], q: float = DEFAULT_Q) -> Floats:
    """`x` with each cycle replaced by its estimate. Time outside the cycles is left as it is.

    Cycles are aligned at their onsets, and a short one updates only the coefficients that it has.
    """
    cleaned, estimates, gain = x.copy(), np.zeros(COEFFICIENTS), 1.0
    for start, end in cycles:
        around = surroundings(x, (start, end))
        measured = dwt(dwt(around)[0])[0][STEP : len(around) // 4]
        gain, own = next_gain(gain, q), slice(len(measured))
        estimates[own] = update(estimates[own], measured, gain)
        cleaned[start:end] = idwt(idwt(estimates[own]))[: end - start]
    return cleaned


def ensemble_snr_db(x: Floats | Samples, cycles: list[Cycle]) -> float | None:
    """The paper's SNR: the power of the mean cycle over the variance between cycles.

    The shortest quarter of the cycles is left out, and the rest are cut to one length. The figure
    rewards making cycles alike, whether or not they were. It is None if it cannot be had.
    """
    if len(cycles) < 2:
        return None
    length = sorted(end - start for start, end in cycles)[(len(cycles) + 1) // 4]
    rows = np.array([x[a : a + length] for a, b in cycles if b - a >= length], np.float64)
    signal, noise = np.mean(rows.mean(axis=0) ** 2), rows.var(axis=0, ddof=1).mean()
    return float(10 * np.log10(signal / noise)) if signal and noise else None
