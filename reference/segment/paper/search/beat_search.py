"""Rao et al.'s spacing priors and dynamic programming, on a sliding window of possible beats.

Each estimate of the period starts a new search, whose recent sounds are proposed to `timeline`.
No path is carried from one search to the next, so a burst of noise is forgotten as it leaves.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from .... import states
from ....arrays import Flags, Floats, Ints, Number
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

GAP_TOLERANCE, MIN_DIASTOLE = 11, 10
"""A beat's gap may be this many frames from the usual one, and a diastole no shorter than this."""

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
class Path(Generic[Number]):
    """`scores` are those of `beats` with the prior on their gaps; `total` has the other priors."""

    lag: int
    beats: NDArray[Number]
    scores: NDArray[Number]
    total: float


def search(beats: Floats, estimates: Floats) -> Floats:
    """Proposes the sounds of the last 3 s at each estimate of the period, if they are a heart."""
    rows, gate = [], GATE
    for estimate, due, window in windows(beats, estimates):
        path = _heart(window, estimate, gate)
        sounds, gate = (supported_sounds(path, SUPPORT), HOLD) if path else ([], GATE)
        rows += proposals(sounds, due, int(estimate[period.NOW]))
    return np.array(rows, np.float64).reshape(-1, WIDTH)


def _heart(beats: Floats, estimate: Floats, gate: float) -> Path[np.float64] | None:
    """The best path at any of the likely periods, if it is good enough to be a heart."""
    paths = [_best_path(beats, int(lag)) for lag in estimate[period.LAGS] if lag]
    if not paths:
        return None
    # The added second keeps a short window from passing by luck.
    span = min(estimate[period.NOW], WINDOW) + FRAME_RATE
    rates = np.array([path.total for path in paths]) * FRAME_RATE / span
    best = np.argmax(rates + PERIOD_WEIGHT * estimate[period.STRENGTHS][: len(paths)])
    brightness = np.maximum(paths[best].beats[:, BRIGHTNESS], BRIGHTNESS_FLOOR)
    return paths[best] if len(brightness) > 1 and rates[best] > gate + brightness.mean() else None


def _best_path(beats: Floats, lag: int) -> Path[np.float64]:
    """Scores the beats, and the steps between them, by the priors for a period of `lag`."""
    beats, gap_errors = fitting_beats(beats, lag)
    scores = beats[:, SCORE] - gap_errors**2 / THETA_DIVISOR
    s1_errors, s2_errors, diastole_errors, possible = step_errors(beats, lag)
    squares = ALPHA * (s1_errors**2 + s2_errors**2) + ETA * diastole_errors**2
    return best_run(lag, beats, scores, np.minimum(squares / lag**2, BREAK), possible)


# The functions below only count frames, or search, so the fixed-point model shares them.


def windows(
    beats: NDArray[Number], estimates: NDArray[Number]
) -> Iterator[tuple[NDArray[Number], int, NDArray[Number]]]:
    """Yields each estimate by which something is due, the frame that is due, and the beats seen."""
    for estimate in estimates:
        now, last = map(int, estimate[[period.NOW, period.LAST]])
        due = now if last else now + period.STEP - DELAY
        if due > 0:
            # Only beats that were known before the estimate's own frame take part.
            known = len(beats) if last else int(np.searchsorted(beats[:, KNOWN], now))
            window = beats[max(known - CAPACITY, 0) : known]
            yield estimate, due, window[window[:, S1.start] >= now - WINDOW]


def fitting_beats(beats: NDArray[Number], lag: int) -> tuple[NDArray[Number], Ints]:
    """Picks the beats whose gap from S1 to S2 suits the period, and gives its error in frames."""
    errors = (beats[:, S2.start] - beats[:, S1.start]).astype(np.int64) - usual_gap(lag)
    near = np.abs(errors) <= GAP_TOLERANCE
    return beats[near], errors[near]


def step_errors(beats: NDArray[Number], lag: int) -> tuple[Ints, Ints, Ints, Flags]:
    """Gives the errors in frames of a step from any beat (the column) to any other (the row).

    They are those from S1 to S1, from S2 to S2, and of the diastole. The last array says which
    steps are possible at all.
    """
    s1, s2 = beats[:, [S1.start, S2.start]].astype(np.int64).T
    diastoles, usual = s1[:, None] - s2, lag - usual_gap(lag)
    possible = diastoles >= max(MIN_DIASTOLE, 3 * usual // 8)
    return s1[:, None] - s1 - lag, s2[:, None] - s2 - lag, diastoles - usual, possible


def best_run(
    lag: int,
    beats: NDArray[Number],
    scores: NDArray[Number],
    costs: NDArray[Number],
    possible: Flags,
) -> Path[Number]:
    """Finds the run whose `scores` less its steps' `costs` are highest. It may start anywhere."""
    if len(beats) == 0:
        return Path(lag, beats, scores, 0)
    totals, previous = scores.copy(), []
    for at in range(len(beats)):
        options = np.where(possible[at], totals - costs[at], 0)
        best = int(options.argmax())
        previous.append(best if options[best] > 0 else -1)
        totals[at] += max(options[best], 0)
    run = [int(totals.argmax())]
    while previous[run[0]] >= 0:
        run.insert(0, previous[run[0]])
    return Path(lag, beats[run], scores[run], max(totals.max().item(), 0))


def supported_sounds(path: Path[Number], least: int) -> list[list[int]]:
    """Gives the start, peak, end, state and longest pause before, of the sounds to be proposed.

    They are those of each beat whose score and its two neighbours' add up to more than `least`.
    """
    supported = np.convolve(path.scores, [1, 1, 1])[1:-1] > least
    pauses = {states.S1: path.lag + path.lag // 8, states.S2: usual_gap(path.lag) + GAP_TOLERANCE}
    sounds = []
    for beat in path.beats[supported].astype(np.int64).tolist():
        gap = beat[S2.start] - beat[S1.start]
        for state, (peak, before, after) in ((states.S1, beat[S1]), (states.S2, beat[S2])):
            start, end = peak - min(before, gap // 4), peak + min(after, 3 * gap // 8 + 1)
            sounds.append([start, peak, end, state, pauses[state]])
    return sounds


def proposals(sounds: list[list[int]], due: int, now: int) -> list[list[int]]:
    """Makes one round of proposals for `timeline`: the recent sounds, and the closing record."""
    recent = [[*sound, due, now] for sound in sounds if sound[PEAK] >= now - DELAY]
    return [*recent, [0, 0, 0, states.UNKNOWN, 0, due, now]]
