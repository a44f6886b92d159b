"""How a scikit-learn classifier turns its scores into a class and probabilities."""

import warnings
from typing import Any, Literal

import numpy as np
from scipy.special import softmax

from ...reference.arrays import Floats
from .decisions import Decision, softmax_for
from .estimators import FORESTS, MLPS, SVMS, TREES

_AGREEMENT = 0.01
"""libsvm finds its probabilities by an iteration that stops this near to the logistic curve."""


def decision_of(estimator: Any, inputs: Floats, scores: Floats, score_bits: int) -> Decision | None:
    """None for a regressor. `scores` are the float ones for the estimator's own `inputs`."""
    if (classes := getattr(estimator, "classes_", None)) is None:
        return None
    rule: Literal["sign", "argmax", "vote"] = "vote" if isinstance(estimator, SVMS) else "argmax"
    if scores.shape[1] == 1:
        rule = "sign"
    if isinstance(estimator, TREES + FORESTS):
        return Decision(classes, rule, score_bits)
    if isinstance(estimator, MLPS):
        return Decision(classes, rule, score_bits, softmax_for(1.0, 0.0, score_bits))
    name = type(estimator).__name__
    if not hasattr(estimator, "predict_proba"):
        return Decision(classes, rule, score_bits, refusal=f"the {name} has no probabilities")
    slope, boundary = 1.0, 0.0
    if isinstance(estimator, SVMS) and estimator._probA.size and estimator._probA[0] < 0:
        slope, boundary = -estimator._probA[0], estimator._probB[0] / estimator._probA[0]
    logits = np.column_stack([np.full(len(scores), boundary), scores]) if rule == "sign" else scores
    with warnings.catch_warnings(action="ignore"):
        theirs = estimator.predict_proba(inputs)
    if rule == "vote" or np.abs(softmax(slope * logits, axis=1) - theirs).max() > _AGREEMENT:
        refusal = (
            f"the probabilities of this {name} are not supported: they are not a logistic curve"
            " or a softmax of its scores"
        )
        return Decision(classes, rule, score_bits, refusal=refusal)
    return Decision(classes, rule, score_bits, softmax_for(slope, boundary, score_bits))
