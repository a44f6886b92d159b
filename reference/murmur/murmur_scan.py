"""The default murmur detector: four small networks on the map of the typical cycle.

`window` scans the map, a few parts at a time. It has the same weights everywhere, so what real
systolic murmurs teach it also serves in diastole, and it sees that a click or a gallop is short.
`cycle` reads its outputs and gives the verdict. `shape` reads amplitudes and gives the class, and
`grade` reads the murmur's mean levels.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..models.model import Model
from ..states import S1
from . import verdict
from .cycle_map import CELLS, CLEAN, HEAD, HEARD, LEVELS, PART_STATES, PARTS, PHASES, phase_means
from .cycles import BANDS, SCATTERS, STATES

RANGE = 22
"""Levels more than this (66 dB) below the loudest are raised, so that silence has a level too."""

USUAL_DEPTH = 10
"""How far a band's floor usually lies below the loudest level."""

FLOOR_PASSES = 2

SCATTER_GAIN = 4
"""Gives a scatter the size of the other inputs, which suits weights of 8 bits."""

WIDTH, STRIDE = 6, 2
WINDOWS = (np.arange(0, PARTS, STRIDE)[:, None] + np.arange(WIDTH) - (WIDTH - STRIDE) // 2) % PARTS
"""The parts in each window. The cycle is a ring."""

WINDOW_STATES = PART_STATES[::STRIDE] - S1
STATE_MARK = 4
"""The input that tells a window its state has this size, much like a level's."""

CHANNELS, CHANNEL_LIMIT = 10, 64
"""A window's outputs, which lie from 0 to this limit."""

GROUPS = np.array([2, 2, 2, 2, 2, 3, 2])
"""Windows are averaged in groups: S1, the halves of systole, S2, and the thirds of diastole."""

POOLING = np.repeat(np.eye(len(GROUPS), dtype=np.int64), GROUPS, axis=1)

PHASE_OF_PART = np.roll(np.repeat([0, 1], [12, PARTS - 12]), 2)
"""The nearer of `PHASES`: each has half of S1 and half of S2."""

SHAPE_BANDS, SHAPE_SIZE, SHAPE_EXCESS = BANDS // 2, 8, 1
"""An amplitude is `SHAPE_SIZE` at `SHAPE_EXCESS` (3 dB) or more above its phase's loudest part."""

BACKGROUND = BANDS + SCATTERS
CONTEXT = BACKGROUND + len(STATES)
WINDOW_INPUTS = WIDTH * BANDS + BACKGROUND + len(STATES) + 1
CYCLE_INPUTS = len(GROUPS) * CHANNELS + CONTEXT
SHAPE_INPUTS = PARTS * SHAPE_BANDS + len(PHASES) * BANDS + CONTEXT
GRADE_INPUTS = 2 * BANDS

MURMUR_ODDS, POOR_ODDS, SYSTOLIC_ODDS, DIASTOLIC_ODDS = range(4)
CYCLE_OUTPUTS = 4
"""The log odds of a murmur, of a sound too poor to judge, and of each phase given a murmur."""

FEWEST_HEARD = 2
"""Each part must have been heard in this many cycles."""

Scorer = Callable[[Any], Any]


def describe(cells: Floats) -> tuple[Floats, Floats]:
    """Levels above their band's floor, by part; and the context: floors, scatters and lengths.

    The floor is a mean from below over the whole cycle, so a murmur may fill either phase. Nothing
    depends on the gain, and only the context on the microphone's response.
    """
    levels = cells[:, :LEVELS].reshape(-1, PARTS, BANDS)
    loudest = levels.max(axis=(1, 2), keepdims=True)
    levels = np.maximum(levels, loudest - RANGE)
    floors = levels.mean(axis=1, keepdims=True)
    for _ in range(FLOOR_PASSES):
        floors = np.minimum(levels, floors).mean(axis=1, keepdims=True)
    return levels - floors, context_of((floors - loudest + USUAL_DEPTH)[:, 0], cells)


def context_of(floors: NDArray[Any], cells: NDArray[Any]) -> Any:
    return np.hstack([floors, SCATTER_GAIN * cells[:, CELLS:], cells[:, LEVELS:CELLS]])


def window_inputs(levels: NDArray[Any], context: NDArray[Any], mark: int = STATE_MARK) -> Any:
    """By record and window: its levels, the background, a mark for its state, and its length."""
    size = (len(levels), len(WINDOWS))
    marks = mark * np.eye(len(STATES), dtype=levels.dtype)[WINDOW_STATES]
    columns = [
        levels[:, WINDOWS].reshape(*size, WIDTH * BANDS),
        np.broadcast_to(context[:, None, :BACKGROUND], (*size, BACKGROUND)),
        np.broadcast_to(marks, (*size, len(STATES))),
        context[:, BACKGROUND + WINDOW_STATES, None],
    ]
    return np.concatenate(columns, axis=2)


def cycle_inputs(levels: Floats, context: Floats, window: Model) -> Floats:
    channels = window.scores(window_inputs(levels, context).reshape(-1, WINDOW_INPUTS))
    by_window = channels.clip(0, CHANNEL_LIMIT).reshape(len(levels), -1, CHANNELS)
    pooled = POOLING @ by_window / GROUPS[:, None]
    return np.hstack([pooled.reshape(len(levels), -1), context])


def below_phase_peak(levels: NDArray[Any]) -> Any:
    """By part, in pairs of bands: twice the level below the loudest part of the nearer phase."""
    pairs = levels[..., 0::2] + levels[..., 1::2]
    peaks = np.stack([pairs[:, phase == PART_STATES].max(axis=1) for phase in PHASES], axis=1)
    return (peaks[:, PHASE_OF_PART] - pairs).reshape(len(levels), -1)


def shape_inputs(levels: Floats, context: Floats) -> Floats:
    """Each part's amplitude against its phase's peak, each phase's mean levels, and the context.

    A level in decibels would make a diamond look nearly flat.
    """
    depths = (below_phase_peak(levels) / 2 + SHAPE_EXCESS).clip(min=0)
    heights = phase_means(levels.reshape(-1, LEVELS), np.divide)
    return np.hstack([SHAPE_SIZE * np.exp2(-depths / 2), *heights, context])


def grade_inputs(shapes: NDArray[Any], systolic: NDArray[Any]) -> Any:
    """From `shape_inputs`: the mean levels of systole, or else of diastole, then the floors."""
    in_systole, in_diastole, floors = np.hsplit(shapes[:, PARTS * SHAPE_BANDS :][:, : 3 * BANDS], 3)
    return np.hstack([np.where(systolic[:, None] > 0, in_systole, in_diastole), floors])


def decide(
    maps: NDArray[Any],
    odds: NDArray[Any],
    shapes: NDArray[Any],
    scorers: tuple[Scorer, Scorer],
    prior: float,
) -> tuple[Any, Any]:
    """The columns up to the score, and those after the probability.

    `scorers` give the classes' scores and the log odds of `loud`. A murmur is present if it is
    likelier than the `prior`, so a missed one and a false alarm weigh the same. It must also be
    likelier than that the sound is too poor to judge. Without one, a sound that is likely too poor
    is `unknown`.
    """
    shape, grade = scorers
    scores = odds[:, MURMUR_ODDS]
    doubts = {
        verdict.FEW_CYCLES: maps[:, CLEAN] < verdict.FEWEST_CYCLES,
        verdict.GAPS: maps[:, HEARD] < FEWEST_HEARD,
        verdict.NOISE: odds[:, POOR_ODDS] > np.where(scores > prior, scores, 0),
    }
    reasons = np.select(list(doubts.values()), list(doubts))
    timings = np.hstack([shape(shapes), odds[:, SYSTOLIC_ODDS:]])
    records = verdict.decide(maps, reasons == 0, scores, timings, prior, prior)
    loudness = grade(grade_inputs(shapes, records[:, verdict.SYSTOLIC_CLASS]))[:, 0]
    grades = np.where(loudness > 0, verdict.LOUD, verdict.SOFT)
    present = records[:, verdict.VERDICT] == verdict.PRESENT
    return records, np.column_stack([reasons, present * grades])


def murmurs(maps: Floats, window: Model, cycle: Model, shape: Model, grade: Model) -> Floats:
    """One verdict for each map."""
    levels, context = describe(maps[:, HEAD:])
    odds = cycle.scores(cycle_inputs(levels, context, window))
    shapes, scorers = shape_inputs(levels, context), (shape.scores, grade.scores)
    records, rest = decide(maps, odds, shapes, scorers, verdict.PRIOR)
    return np.column_stack([records, verdict.probability(records[:, verdict.SCORE]), rest])
