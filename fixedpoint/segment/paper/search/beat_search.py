"""The search for the best run of beats, with Q8 scores."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.segment.paper.search import beat_search as reference
from .....reference.segment.paper.search.period import MAX_LAG
from ....arith import Constants
from ....units import Q8


def search(beats: Ints, estimates: Ints) -> Ints:
    return reference.search(beats, estimates, Q8)


def c_constants() -> Constants:
    gaps = [reference.usual_gap(lag) for lag in range(MAX_LAG + 1)]
    return {
        "search_window": reference.WINDOW,
        "search_capacity": reference.CAPACITY,
        "search_alpha": reference.ALPHA,
        "search_eta": reference.ETA,
        "search_theta_divisor": reference.THETA_DIVISOR,
        "search_gap_tolerance": reference.GAP_TOLERANCE,
        "search_min_diastole": reference.MIN_DIASTOLE,
        "search_period_weight": reference.PERIOD_WEIGHT,
        "search_break_q8": reference.BREAK * Q8.one,
        "search_gate_q8": reference.GATE * Q8.one,
        "search_hold_q8": reference.HOLD * Q8.one,
        "search_brightness_floor_q8": reference.BRIGHTNESS_FLOOR * Q8.one,
        "search_support_q8": reference.SUPPORT * Q8.one,
        "search_usual_gaps": np.array(gaps, np.uint8),
    }
