"""The likely periods, from Q16 sums of a Q8 contour."""

from .....reference.arrays import Ints
from .....reference.segment.paper.search import period as reference
from ....arith import Constants
from ....units import Q8


def periods(frames_q8: Ints) -> Ints:
    return reference.periods(frames_q8, Q8)


def c_constants() -> Constants:
    return {
        "period_min_lag": reference.MIN_LAG,
        "period_max_lag": reference.MAX_LAG,
        "period_step": reference.STEP,
        "period_leak_shift": reference.LEAK_SHIFT,
        "period_loudness_cap_q8": reference.LOUDNESS_CAP * Q8.one,
        "period_guesses": reference.GUESSES,
    }
