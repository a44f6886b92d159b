"""The verdict of the method `typical`, with its score in Q10 and its probability in Q15."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.murmur.cycles import BANDS
from ....reference.murmur.legacy.equal_parts import LEVELS
from ....reference.murmur.legacy.murmur import THRESHOLD, TIMING_OUTPUTS
from ....reference.murmur.legacy.typical_cycle import HEAD, VALUES, in_state
from ....reference.murmur.verdict import (
    CLEAN,
    FEWEST_CYCLES,
    SCORE,
    decide,
)
from ....reference.states import DIASTOLE
from ...arith import Constants, quantise
from ...models.model import SCORE_BITS, Model
from ..verdict import PRIOR_Q10, probability

THRESHOLD_Q10 = int(quantise(THRESHOLD, SCORE_BITS))


def features(typical: Ints) -> Ints:
    values = typical[:, HEAD:].copy()
    diastole = in_state(values, DIASTOLE)
    parts = diastole.shape[1]
    quieter = np.minimum(diastole, diastole.sum(axis=1, keepdims=True) // parts)
    values[:, :LEVELS] -= np.tile(quieter.sum(axis=1) // parts, LEVELS // BANDS)
    return values


def timing_features(values: Ints) -> Ints:
    return np.hstack([(values[:, 0:LEVELS:2] + values[:, 1:LEVELS:2]) >> 1, values[:, LEVELS:]])


def judge(typical: Ints, scores_q10: Ints, timing: Model) -> Ints:
    """One record for each typical cycle, given a detector's score for it."""
    timings = timing.scores(timing_features(features(typical)))
    known = typical[:, CLEAN] >= FEWEST_CYCLES
    records = decide(typical, known, scores_q10, timings, PRIOR_Q10, THRESHOLD_Q10)
    return np.column_stack([records, probability(records[:, SCORE])])


def murmurs(typical: Ints, detector: Model, timing: Model) -> Ints:
    """The records of the method `typical`."""
    return judge(typical, detector.scores(features(typical))[:, 0], timing)


def c_constants() -> Constants:
    return {
        "murmur_features": VALUES,
        "murmur_timing_outputs": TIMING_OUTPUTS,
        "murmur_threshold_q10": THRESHOLD_Q10,
    }
