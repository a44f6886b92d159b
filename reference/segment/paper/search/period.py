"""The heart's likely periods: the highest peaks in the autocorrelation of the energy contour."""

import numpy as np

from ....running import latest
from ....units import REAL, Rows, Units
from .contour import LOUDNESS

MIN_LAG, MAX_LAG = 26, 178
"""In frames of 10 ms: from 231 down to 34 beats a minute."""

STEP = 25
"""Frames between estimates."""

LEAK_SHIFT = 3
"""After each estimate the sums lose 2**-LEAK_SHIFT of themselves, so they follow about 2 s."""

LOUDNESS_CAP = 8
GUESSES = 4

NOW, LAST = 0, 1
LAGS, STRENGTHS = slice(2, 2 + GUESSES), slice(2 + GUESSES, 2 + 2 * GUESSES)
"""A row: the frames so far, 1 at the recording's end, the lags from the best down (0 for none),
and their correlations as a fraction of that at lag 0."""


def periods(frames: Rows, units: Units = REAL) -> Rows:
    """One row every `STEP` frames of the contour, and one more at its end."""
    x = frames[:, LOUDNESS].clip(-LOUDNESS_CAP * units.one, LOUDNESS_CAP * units.one)
    earlier = latest(x, MAX_LAG + 2)[:, ::-1]
    lags = np.arange(MIN_LAG, MAX_LAG + 1)
    sums = np.zeros(MAX_LAG + 2, x.dtype)
    rows = np.zeros((len(x) // STEP + 1, STRENGTHS.stop), x.dtype)
    for number, row in enumerate(rows):
        step = slice(number * STEP, (number + 1) * STEP)
        sums += x[step] @ earlier[step]
        crests = lags[(sums[lags] > sums[lags - 1].clip(0)) & (sums[lags] >= sums[lags + 1])]
        best = crests[np.argsort(-sums[crests], kind="stable")[:GUESSES]]
        row[NOW], row[LAST] = min(step.stop, len(x)), step.stop > len(x)
        row[LAGS][: len(best)] = best
        row[STRENGTHS][: len(best)] = units.divide(
            sums[best], units.divide(sums[0], units.one) + units.one
        )
        sums -= units.divide(sums, 1 << LEAK_SHIFT)
    return rows
