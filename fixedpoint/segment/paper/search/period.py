"""The likely periods, from Q16 sums of a Q8 contour."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.running import latest
from .....reference.segment.paper.search import period as reference
from .....reference.segment.paper.search.contour import LOUDNESS
from .....reference.segment.paper.search.period import LAGS, LAST, MAX_LAG, NOW, STEP, STRENGTHS
from ....arith import Constants
from .contour import BITS

LOUDNESS_CAP_Q8 = reference.LOUDNESS_CAP << BITS


def periods(frames_q8: Ints) -> Ints:
    """One row every `STEP` frames of the contour, and one more at its end."""
    x = frames_q8[:, LOUDNESS].clip(-LOUDNESS_CAP_Q8, LOUDNESS_CAP_Q8)
    earlier = latest(x, MAX_LAG + 2)[:, ::-1]
    sums = np.zeros(MAX_LAG + 2, np.int64)
    rows = np.zeros((len(x) // STEP + 1, STRENGTHS.stop), np.int64)
    for number, row in enumerate(rows):
        step = slice(number * STEP, (number + 1) * STEP)
        sums += x[step] @ earlier[step]
        best = reference.best_lags(sums)
        row[NOW], row[LAST] = min(step.stop, len(x)), step.stop > len(x)
        row[LAGS][: len(best)] = best
        row[STRENGTHS][: len(best)] = sums[best] // ((sums[0] >> BITS) + (1 << BITS))
        sums -= sums >> reference.LEAK_SHIFT
    return rows


def c_constants() -> Constants:
    return {
        "period_min_lag": reference.MIN_LAG,
        "period_max_lag": MAX_LAG,
        "period_step": STEP,
        "period_leak_shift": reference.LEAK_SHIFT,
        "period_loudness_cap_q8": LOUDNESS_CAP_Q8,
        "period_guesses": reference.GUESSES,
    }
