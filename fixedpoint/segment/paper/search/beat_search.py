"""The search for the best run of beats, with Q8 scores."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.segment.paper.search import beat_search as reference
from .....reference.segment.paper.search.beat_search import ALPHA, ETA, Path
from .....reference.segment.paper.search.contour import FRAME_RATE
from .....reference.segment.paper.search.pairing import BRIGHTNESS, SCORE
from .....reference.segment.paper.search.period import LAGS, MAX_LAG, NOW, STRENGTHS
from .....reference.segment.paper.search.timeline import WIDTH
from ....arith import Constants
from .contour import BITS

BREAK_Q8, SUPPORT_Q8 = reference.BREAK << BITS, reference.SUPPORT << BITS
GATE_Q8, HOLD_Q8 = reference.GATE << BITS, reference.HOLD << BITS
BRIGHTNESS_FLOOR_Q8 = reference.BRIGHTNESS_FLOOR << BITS


def search(beats: Ints, estimates: Ints) -> Ints:
    """Proposes the sounds of the last 3 s at each estimate of the period, if they are a heart."""
    rows, gate_q8 = [], GATE_Q8
    for estimate, due, window in reference.windows(beats, estimates):
        path = _heart(window, estimate, gate_q8)
        sounds = reference.supported_sounds(path, SUPPORT_Q8) if path else []
        gate_q8 = HOLD_Q8 if path else GATE_Q8
        rows += reference.proposals(sounds, due, int(estimate[NOW]))
    return np.array(rows, np.int64).reshape(-1, WIDTH)


def _heart(beats: Ints, estimate: Ints, gate_q8: int) -> Path[np.int64] | None:
    """The best path at any of the likely periods, if it is good enough to be a heart."""
    paths = [_best_path(beats, int(lag)) for lag in estimate[LAGS] if lag]
    if not paths:
        return None
    span = min(estimate[NOW], reference.WINDOW) + FRAME_RATE
    rates_q8 = np.array([path.total for path in paths], np.int64) * FRAME_RATE // span
    best = np.argmax(rates_q8 + reference.PERIOD_WEIGHT * estimate[STRENGTHS][: len(paths)])
    brightness_q8 = np.maximum(paths[best].beats[:, BRIGHTNESS], BRIGHTNESS_FLOOR_Q8)
    passes = (rates_q8[best] - gate_q8) * len(brightness_q8) > brightness_q8.sum()
    return paths[best] if passes and len(brightness_q8) > 1 else None


def _best_path(beats: Ints, lag: int) -> Path[np.int64]:
    """Scores the beats, and the steps between them, by the priors for a period of `lag`."""
    beats, gap_errors = reference.fitting_beats(beats, lag)
    scores_q8 = beats[:, SCORE] - (gap_errors**2 << BITS) // reference.THETA_DIVISOR
    s1_errors, s2_errors, diastole_errors, possible = reference.step_errors(beats, lag)
    squares = ALPHA * (s1_errors**2 + s2_errors**2) + ETA * diastole_errors**2
    costs_q8 = np.minimum((squares << BITS) // lag**2, BREAK_Q8)
    return reference.best_run(lag, beats, scores_q8, costs_q8, possible)


def c_constants() -> Constants:
    gaps = [reference.usual_gap(lag) for lag in range(MAX_LAG + 1)]
    return {
        "search_window": reference.WINDOW,
        "search_capacity": reference.CAPACITY,
        "search_alpha": ALPHA,
        "search_eta": ETA,
        "search_theta_divisor": reference.THETA_DIVISOR,
        "search_gap_tolerance": reference.GAP_TOLERANCE,
        "search_min_diastole": reference.MIN_DIASTOLE,
        "search_period_weight": reference.PERIOD_WEIGHT,
        "search_break_q8": BREAK_Q8,
        "search_gate_q8": GATE_Q8,
        "search_hold_q8": HOLD_Q8,
        "search_brightness_floor_q8": BRIGHTNESS_FLOOR_Q8,
        "search_support_q8": SUPPORT_Q8,
        "search_usual_gaps": np.array(gaps, np.uint8),
    }
