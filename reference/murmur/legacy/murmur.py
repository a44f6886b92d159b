"""The method `typical`: two MLPs read the typical cycle, and give the verdict and its classes."""

import numpy as np

from ...arrays import Floats
from ...models.model import Model
from ...states import DIASTOLE
from ..cycles import BANDS
from ..verdict import CLASSES, CLEAN, FEWEST_CYCLES, PRIOR, SCORE, decide, probability
from .equal_parts import LEVELS
from .typical_cycle import HEAD, VALUES, in_state

TIMING_INPUTS = VALUES - LEVELS // 2
TIMING_OUTPUTS = len(CLASSES) + 2
"""The log odds of each class, of any systolic murmur, and of any diastolic murmur."""

THRESHOLD = float(np.log(0.3 / 0.7))
"""Near the prior, a missed murmur and a false alarm weigh the same."""


def features(typical: Floats) -> Floats:
    """The values of each typical cycle, with each band's background taken from its levels.

    That makes them the same at any gain and through any filter. The background is the quieter
    side of diastole, so that a diastolic murmur stands out from it.
    """
    values = typical[:, HEAD:].copy()
    diastole = in_state(values, DIASTOLE)
    background = np.minimum(diastole, diastole.mean(axis=1, keepdims=True)).mean(axis=1)
    values[:, :LEVELS] -= np.tile(background, LEVELS // BANDS)
    return values


def timing_features(values: Floats) -> Floats:
    """`features` with the levels of neighbouring bands averaged: timing needs less of pitch."""
    return np.hstack([(values[:, 0:LEVELS:2] + values[:, 1:LEVELS:2]) / 2, values[:, LEVELS:]])


def judge(typical: Floats, scores: Floats, timing: Model) -> Floats:
    """One record for each typical cycle, given a detector's score for it."""
    timings = timing.scores(timing_features(features(typical)))
    records = decide(typical, typical[:, CLEAN] >= FEWEST_CYCLES, scores, timings, PRIOR, THRESHOLD)
    return np.column_stack([records, probability(records[:, SCORE])])


def murmurs(typical: Floats, detector: Model, timing: Model) -> Floats:
    """The records of the method `typical`."""
    return judge(typical, detector.scores(features(typical))[:, 0], timing)
