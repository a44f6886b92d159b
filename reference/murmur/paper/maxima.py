"""Javed et al.'s features: the spectrogram's maximum in each tenth of a systole or diastole.

They name no scale. Here it is the quietest part of the latest systole and diastole, so that gain
does not matter and a steady murmur differs from steady noise.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ... import states as columns
from ...arrays import Complexes, Floats, Ints, Number
from ...states import DIASTOLE, SYSTOLE, UNKNOWN
from ...stft import PAPER
from ..cycles import HOP, in_history

PARTS = 10
END, STATE, HEAD = range(3)
"""A record starts with the interval's end and state."""

EVERY = HOP // PAPER.hop()
"""Taking one in this many `PAPER` spectra leaves windows that overlap by half."""

LAG = (PAPER.window() - HOP) // 2
FIRST_BIN, BINS = 4, 32
"""From 125 Hz, below which rumble wins every maximum, to the 1 kHz that the paper's rate allows."""

FLOOR = 2
"""The least log2 power: about what rounding the samples to 16 bits puts in a bin."""


def part_maxima(peaks: NDArray[Number], intervals: Ints) -> tuple[NDArray[Number], NDArray[Number]]:
    """Picks each part's maximum from the log peaks of the frames that it touches.

    Gives the records, and a column with the background that is still to be taken from each.
    """
    states = np.where(in_history(intervals, len(peaks), LAG), intervals[:, columns.STATE], UNKNOWN)
    rows = []
    quietest: dict[int, float] = {}
    for (start, end), state in zip(
        intervals[:, [columns.START, columns.END]].tolist(), states.tolist(), strict=True
    ):
        if state == UNKNOWN:
            quietest.clear()
        if state not in (SYSTOLE, DIASTOLE):
            continue
        edges = [start + LAG + (end - start) * part // PARTS for part in range(PARTS + 1)]
        spans = [(a // HOP, (b - 1) // HOP + 1) for a, b in pairwise(edges)]
        highest: list[float] = [peaks[first:stop].max() for first, stop in spans]
        quietest[state] = min(highest)
        if len(quietest) == 2:
            rows.append([end, state, *highest, min(quietest.values())])
    table = np.array(rows, peaks.dtype).reshape(-1, HEAD + PARTS + 1)
    return table[:, :-1], table[:, -1:]


def maxima(spectra: Complexes, intervals: Floats) -> Floats:
    """One record per systole and diastole, in log2 power above the background."""
    power = np.abs(spectra[EVERY - 1 :: EVERY, FIRST_BIN:BINS]) ** 2
    peaks = np.log2(power.max(axis=1, initial=2**FLOOR))
    records, backgrounds = part_maxima(peaks, intervals.astype(np.int64))
    return np.hstack([records[:, :HEAD], records[:, HEAD:] - backgrounds])
