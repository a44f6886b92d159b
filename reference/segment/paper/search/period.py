"""The heart's likely periods: the highest peaks in the autocorrelation of the energy contour."""

import numpy as np
from numpy.typing import NDArray

from ....arrays import Floats, Ints, Number
from ....running import latest
from .contour import LOUDNESS

MIN_LAG, MAX_LAG = 26, 178
"""Periods are in frames of 10 ms, so these stand for 231 and 34 beats a minute."""

STEP = 25
"""An estimate is given once in this many frames."""

LEAK_SHIFT = 3
"""After each estimate the sums lose 2**-LEAK_SHIFT of themselves, so they follow about 2 s."""

LOUDNESS_CAP = 8
GUESSES = 4

NOW, LAST = 0, 1
LAGS, STRENGTHS = slice(2, 2 + GUESSES), slice(2 + GUESSES, 2 + 2 * GUESSES)
"""A row holds the frames so far, 1 at the recording's end, the lags from the best down (0 for
none), and their correlations as a fraction of that at lag 0."""


def periods(frames: Floats) -> Floats:
    """One row every `STEP` frames of the contour, and one more at its end."""
    x = frames[:, LOUDNESS].clip(-LOUDNESS_CAP, LOUDNESS_CAP)
    earlier = latest(x, MAX_LAG + 2)[:, ::-1]
    sums = np.zeros(MAX_LAG + 2)
    rows = np.zeros((len(x) // STEP + 1, STRENGTHS.stop))
    for number, row in enumerate(rows):
        step = slice(number * STEP, (number + 1) * STEP)
        sums += x[step] @ earlier[step]
        best = best_lags(sums)
        row[NOW], row[LAST] = min(step.stop, len(x)), step.stop > len(x)
        row[LAGS][: len(best)] = best
        row[STRENGTHS][: len(best)] = sums[best] / (sums[0] + 1)
        sums -= sums / 2**LEAK_SHIFT
    return rows


def best_lags(correlation: NDArray[Number]) -> Ints:
    """The lags of the highest peaks of an autocorrelation, from the highest down."""
    lags = np.arange(MIN_LAG, MAX_LAG + 1)
    before, own, after = (correlation[lags + offset] for offset in (-1, 0, 1))
    crests = lags[(own > before.clip(0)) & (own >= after)]
    return np.asarray(crests[np.argsort(-correlation[crests], kind="stable")[:GUESSES]])
