"""The default murmur detector, in which four small networks read the mean cycle.

`window` is a sliding window over the cycle, which sees a few slices at a time. It has the same
weights everywhere, so what it learns from real systolic murmurs also serves in diastole, and it
sees that a click or a gallop is short. `cycle` reads its outputs and gives the odds of a murmur.
`shape` reads amplitudes and gives the class, and `grade` reads the murmur's mean levels.
"""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Number
from ..models.model import Model
from ..states import S1
from . import verdict
from .cycle_map import (
    CELLS,
    CLEAN,
    HEAD,
    HEARD,
    LEVELS,
    PHASES,
    SLICE_STATES,
    SLICES,
    WITHOUT_HEART,
    by_phase,
)
from .cycles import BANDS, SPREADS, STATES

RANGE = 22
"""Levels more than this (66 dB) below the loudest are raised, so that silence has a level too."""

USUAL_DEPTH = 10
"""How far a band's floor usually lies below the loudest level."""

FLOOR_PASSES = 2
"""A band's floor is its mean, taken again so often with what lies above it cut off."""

SPREAD_GAIN = 4
"""Gives a spread the size of the other inputs, which suits weights of 8 bits."""

WIDTH, STRIDE = 6, 2
WINDOWS = (
    np.arange(0, SLICES, STRIDE)[:, None] + np.arange(WIDTH) - (WIDTH - STRIDE) // 2
) % SLICES
"""Each row lists the slices in one window. Windows wrap round, since the cycle repeats."""

WINDOW_STATES = SLICE_STATES[::STRIDE] - S1
STATE_MARK = 4
"""The input that tells a window its state has this size, much like a level's."""

CHANNELS, CHANNEL_LIMIT = 10, 64
"""A window gives this many outputs, which lie from 0 to this limit."""

GROUPS = np.array([2, 2, 2, 2, 2, 3, 2])
"""Windows are averaged in groups: S1, the halves of systole, S2, and the thirds of diastole."""

POOLING = np.repeat(np.eye(len(GROUPS), dtype=np.int64), GROUPS, axis=1)

PHASE_OF_SLICE = np.roll(np.repeat([0, 1], [12, SLICES - 12]), 2)
"""Each slice belongs to the nearer of `PHASES`, so each phase has half of S1 and half of S2."""

SHAPE_BANDS, SHAPE_SIZE, SHAPE_EXCESS = BANDS // 2, 8, 1
"""An amplitude is `SHAPE_SIZE` at `SHAPE_EXCESS` (3 dB) or more above its phase's loudest slice."""

BACKGROUND = BANDS + SPREADS
CONTEXT = BACKGROUND + len(STATES)
WINDOW_INPUTS = WIDTH * BANDS + BACKGROUND + len(STATES) + 1
CYCLE_INPUTS = len(GROUPS) * CHANNELS + CONTEXT
SHAPE_INPUTS = SLICES * SHAPE_BANDS + len(PHASES) * BANDS + CONTEXT
GRADE_INPUTS = 2 * BANDS

MURMUR_ODDS, POOR_ODDS, SYSTOLIC_ODDS, DIASTOLIC_ODDS = range(4)
CYCLE_OUTPUTS = 4
"""`cycle` gives the log odds of a murmur, of a sound too poor to judge, and of a murmur's phase."""

FEWEST_HEARD = 2
"""Each slice must have been heard in this many cycles."""


def murmurs(records: Floats, window: Model, cycle: Model, shape: Model, grade: Model) -> Floats:
    """Gives one verdict for each record of `cycle_map`."""
    levels, context = describe(records[:, HEAD:])
    odds = cycle.scores(cycle_inputs(levels, context, window))
    shapes = shape_inputs(levels, context)
    decided, reasons = decide(records, odds, shape.scores(shapes), verdict.PRIOR)
    loud_odds = grade.scores(grade_inputs(shapes, decided[:, verdict.SYSTOLIC_CLASS]))
    probabilities = verdict.probability(decided[:, verdict.SCORE])
    return np.column_stack([decided, probabilities, reasons, grades(decided, loud_odds)])


def describe(cells: Floats) -> tuple[Floats, Floats]:
    """Splits mean cycles into the levels above each band's floor, and their context.

    The context holds the floors, the spreads and the states' lengths. A floor is a mean from below
    over the whole cycle, so a murmur may fill either phase. Nothing depends on the gain, and only
    the context depends on the microphone's response.
    """
    levels = cells[:, :LEVELS].reshape(-1, SLICES, BANDS)
    loudest = levels.max(axis=(1, 2), keepdims=True)
    levels = np.maximum(levels, loudest - RANGE)
    floors = levels.mean(axis=1, keepdims=True)
    for _ in range(FLOOR_PASSES):
        floors = np.minimum(levels, floors).mean(axis=1, keepdims=True)
    depths = (floors - loudest + USUAL_DEPTH)[:, 0]
    context = np.hstack([depths, SPREAD_GAIN * cells[:, CELLS:], cells[:, LEVELS:CELLS]])
    return levels - floors, context


def cycle_inputs(levels: Floats, context: Floats, window: Model) -> Floats:
    """Runs `window` at each place, averages its outputs in `GROUPS`, and adds the context."""
    channels = window.scores(window_inputs(levels, context).reshape(-1, WINDOW_INPUTS))
    by_window = channels.clip(0, CHANNEL_LIMIT).reshape(len(levels), -1, CHANNELS)
    pooled = POOLING @ by_window / GROUPS[:, None]
    return np.hstack([pooled.reshape(len(levels), -1), context])


def shape_inputs(levels: Floats, context: Floats) -> Floats:
    """Gives each slice's amplitude against its phase's peak, the phases' means, and the context.

    Amplitudes are used because a diamond-shaped murmur would look nearly flat in decibels.
    """
    pairs = (levels[..., 0::2] + levels[..., 1::2]) / 2
    depths = (phase_peaks(pairs) - pairs + SHAPE_EXCESS).clip(min=0).reshape(len(levels), -1)
    heights = [phase.mean(axis=1) for phase in by_phase(levels)]
    return np.hstack([SHAPE_SIZE * np.exp2(-depths / 2), *heights, context])


# The functions below only compare and pick values, so the fixed-point model shares them.


def window_inputs(
    levels: NDArray[Number], context: NDArray[Number], mark: int = STATE_MARK
) -> NDArray[Number]:
    """Gives each window its levels, the background, a mark for its state, and the state's length.

    The axes are the record, the window and the input.
    """
    size: tuple[int, int] = (len(levels), len(WINDOWS))
    marks = np.diag(np.full(len(STATES), mark, levels.dtype))[WINDOW_STATES]
    columns = [
        levels[:, WINDOWS].reshape(*size, WIDTH * BANDS),
        np.broadcast_to(context[:, None, :BACKGROUND], (*size, BACKGROUND)),
        np.broadcast_to(marks, (*size, len(STATES))),
        context[:, BACKGROUND + WINDOW_STATES, None],
    ]
    return np.concatenate(columns, axis=2)


def phase_peaks(levels: NDArray[Number]) -> NDArray[Number]:
    """Picks, for each slice and band, the highest level in the phase that is nearer to it."""
    return np.stack([phase.max(axis=1) for phase in by_phase(levels)], axis=1)[:, PHASE_OF_SLICE]


def grade_inputs(shapes: NDArray[Number], systolic: NDArray[Number]) -> NDArray[Number]:
    """Picks the mean levels of the murmur's phase, and the floors, from `shape_inputs`."""
    means = shapes[:, SLICES * SHAPE_BANDS :][:, : 3 * BANDS]
    in_systole, in_diastole, floors = np.hsplit(means, 3)
    return np.hstack([np.where(systolic[:, None] > 0, in_systole, in_diastole), floors])


def decide(
    records: NDArray[Number], odds: NDArray[Number], classes: NDArray[Number], prior: float
) -> tuple[NDArray[Number], Ints]:
    """Gives each verdict's columns up to the score, and the reason why it is unknown, or else 0.

    A murmur is present if it is likelier than the `prior`, so a missed one and a false alarm weigh
    the same. It is not reported if the sound is more likely to be too poor to judge. Without a
    murmur, a sound that is probably too poor is `unknown`.
    """
    scores = odds[:, MURMUR_ODDS]
    doubts = {
        verdict.NO_HEART: records[:, HEARD] == WITHOUT_HEART,
        verdict.FEW_CYCLES: records[:, CLEAN] < verdict.FEWEST_CYCLES,
        verdict.GAPS: records[:, HEARD] < FEWEST_HEARD,
        verdict.NOISE: odds[:, POOR_ODDS] > np.where(scores > prior, scores, 0),
    }
    reasons = np.select(list(doubts.values()), list(doubts))
    timings = np.hstack([classes, odds[:, SYSTOLIC_ODDS:]])
    return verdict.decide(records, reasons == 0, scores, timings, prior, prior), reasons


def grades(decided: NDArray[Number], loud_odds: NDArray[Number]) -> Ints:
    """Calls each murmur soft or loud. A verdict without a murmur has the grade 0."""
    present = decided[:, verdict.VERDICT] == verdict.PRESENT
    return np.where(present, np.where(loud_odds[:, 0] > 0, verdict.LOUD, verdict.SOFT), 0)
