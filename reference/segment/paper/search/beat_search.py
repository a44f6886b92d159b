"""Rao et al.'s spacing priors and dynamic programming, on a sliding window of possible beats.

Each estimate of the period starts a new search, whose recent sounds are proposed to `timeline`.
No path is carried from one search to the next, so a burst of noise is forgotten as it leaves.
"""

from dataclasses import dataclass

import numpy as np

from .... import states
from ....units import REAL, Rows, Units
from . import period
from .contour import FRAME_RATE
from .pairing import BRIGHTNESS, KNOWN, S1, S2, SCORE
from .timeline import DELAY, PEAK, WIDTH

WINDOW, CAPACITY = 560, 152
"""A search sees this many frames, and at most this many beats."""

ALPHA, ETA = 70, 20
"""The weights of equations 6, 7 and 9, for errors measured in periods."""

THETA_DIVISOR = 25
"""Equation 8 costs the squared error in frames over this."""

GAP_TOLERANCE = 11
MIN_DIASTOLE = 10

BREAK = 6
"""The most that one irregular step costs, so an ectopic or missing beat does not end a path."""

PERIOD_WEIGHT = 8
"""What a period's correlation counts for, against its path's score per second."""

GATE, HOLD = 6, 4
"""A path is a heart if its score per second exceeds its mean brightness by GATE, or only by HOLD
if the search before it found one."""

BRIGHTNESS_FLOOR = -3
"""Sounds earn nothing by being deeper than this: rumble is too."""

SUPPORT = 7
"""The score that a beat and its two neighbours need together, for it to be proposed."""


def usual_gap(lag: int) -> int:
    """The frames from S1 to S2 at a period of `lag`. Systole shortens less than the cycle does."""
    return min(lag // 2, 13 + 7 * lag // 32, 45)


@dataclass(frozen=True)
class _Path:
    """`scores` are those of `beats` with the prior on their gaps; `total` has the other priors."""

    lag: int
    beats: Rows
    scores: Rows
    total: float


def _best_path(beats: Rows, lag: int, units: Units) -> _Path:
    """The run of beats with the highest total. It may start and end anywhere."""
    gap = usual_gap(lag)
    errors = beats[:, S2.start] - beats[:, S1.start] - gap
    near = np.abs(errors) <= GAP_TOLERANCE
    beats = beats[near]
    if len(beats) == 0:
        return _Path(lag, beats, beats[:, SCORE], 0)
    scores = beats[:, SCORE] - units.divide(errors[near] ** 2 * units.one, THETA_DIVISOR)
    s1, s2 = beats[:, S1.start], beats[:, S2.start]
    diastoles = s1[:, None] - s2
    squares = ALPHA * ((s1[:, None] - s1 - lag) ** 2 + (s2[:, None] - s2 - lag) ** 2)
    squares += ETA * (diastoles - (lag - gap)) ** 2
    costs = np.minimum(units.divide(squares * units.one, lag**2), BREAK * units.one)
    costs[diastoles < max(MIN_DIASTOLE, 3 * (lag - gap) // 8)] = 2**40

    totals, previous = scores.copy(), []
    for at, cost in enumerate(costs):
        options = totals - cost
        best = options.argmax()
        previous.append(best if options[best] > 0 else -1)
        totals[at] += max(options[best], 0)
    path = [totals.argmax()]
    while previous[path[0]] >= 0:
        path.insert(0, previous[path[0]])
    return _Path(lag, beats[path], scores[path], max(totals.max(), 0))


def _heart(beats: Rows, estimate: Rows, gate: int, units: Units) -> _Path | None:
    """The best path at any of the likely periods, if it is good enough to be a heart."""
    # The added second keeps a short window from passing by luck.
    span = min(estimate[period.NOW], WINDOW) + FRAME_RATE
    lags = estimate[period.LAGS]
    paths = [_best_path(beats, int(lag), units) for lag in lags if lag]
    if not paths:
        return None
    rates = units.divide(np.array([path.total for path in paths]) * FRAME_RATE, span)
    best = np.argmax(rates + PERIOD_WEIGHT * estimate[period.STRENGTHS][: len(paths)])
    brightness = np.maximum(paths[best].beats[:, BRIGHTNESS], BRIGHTNESS_FLOOR * units.one)
    passes = (rates[best] - gate * units.one) * len(brightness) > brightness.sum()
    return paths[best] if passes and len(brightness) > 1 else None


def _sounds(path: _Path, units: Units) -> list[list[float]]:
    """The start, peak, end, state and longest pause before, of each well supported sound."""
    supported = np.convolve(path.scores, [1, 1, 1])[1:-1] > SUPPORT * units.one
    pauses = {states.S1: path.lag + path.lag // 8, states.S2: usual_gap(path.lag) + GAP_TOLERANCE}
    sounds = []
    for beat in path.beats[supported].tolist():
        gap = beat[S2.start] - beat[S1.start]
        for state, (peak, before, after) in ((states.S1, beat[S1]), (states.S2, beat[S2])):
            start, end = peak - min(before, gap // 4), peak + min(after, 3 * gap // 8 + 1)
            sounds.append([start, peak, end, state, pauses[state]])
    return sounds


def search(beats: Rows, estimates: Rows, units: Units = REAL) -> Rows:
    """For each estimate by which something is due: the sounds of the last 3 s, then a close."""
    proposals, gate = [], GATE
    for estimate in estimates:
        now, last = estimate[[period.NOW, period.LAST]]
        due = now if last else now + period.STEP - DELAY
        if due <= 0:
            continue
        # Only beats that were known before the estimate's own frame take part.
        known = len(beats) if last else int(np.searchsorted(beats[:, KNOWN], now))
        window = beats[max(known - CAPACITY, 0) : known]
        path = _heart(window[window[:, S1.start] >= now - WINDOW], estimate, gate, units)
        sounds, gate = (_sounds(path, units), HOLD) if path else ([], GATE)
        proposals += [[*sound, due, now] for sound in sounds if sound[PEAK] >= now - DELAY]
        proposals.append([0, 0, 0, states.UNKNOWN, 0, due, now])
    return np.array(proposals, beats.dtype).reshape(-1, WIDTH)
