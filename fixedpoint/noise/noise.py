"""The noise decision, with its score in Q10."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.noise.noise import CLASSES
from ..arith import Constants, saturate
from ..models.model import Model

SCORE_WIDTH = 31
"""Scores are clamped to this many bits, so that a difference fits 32."""


def noise_scores(features: Ints, model: Model) -> Ints:
    """The score for each row of features, in Q10: above zero is noisy."""
    scores = saturate(model.scores(features), SCORE_WIDTH)
    if scores.shape[1] == 1:
        return scores[:, 0]
    return np.asarray(scores[:, 1:].max(axis=1) - scores[:, 0])


def c_constants() -> Constants:
    return {"noise_classes": CLASSES, "noise_score_limit": (1 << (SCORE_WIDTH - 1)) - 1}
