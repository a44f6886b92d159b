"""How a scikit-learn classifier turns its scores into a class and probabilities."""

import warnings
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy.special import logit, softmax

from ...common.errors import StethosError
from ...reference.arrays import Floats
from .decisions import Decision, softmax_for
from .estimators import FORESTS, MLPS, SVMS, TREES

_AGREEMENT = 0.01
"""libsvm finds its probabilities by an iteration that stops this near to the logistic curve."""

_TIE = 2.0**-16
"""A probability that is this near to a threshold is taken to equal it."""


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
    slope, boundary = logistic_curve(estimator)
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


def logistic_curve(estimator: Any) -> tuple[float, float]:
    """The slope of the logits against the scores, and the score that gives even odds."""
    if isinstance(estimator, SVMS) and estimator._probA.size and estimator._probA[0] < 0:
        return -estimator._probA[0], estimator._probB[0] / estimator._probA[0]
    return 2.0 if getattr(estimator, "loss", "") == "exponential" else 1.0, 0.0


def with_threshold(decision: Decision, wrapper: Any, estimator: Any) -> Decision:
    """The decision of a `TunedThresholdClassifierCV` or a `FixedThresholdClassifier`.

    It gives its positive class where the `estimator`'s response is at least the threshold.
    """
    method, unit = wrapper.response_method, 2.0**decision.score_bits
    of_probability = method != "decision_function" and hasattr(estimator, "predict_proba")
    if hasattr(wrapper, "best_threshold_"):
        threshold, positive = wrapper.best_threshold_, wrapper._curve_scorer._get_pos_label()
    else:
        threshold, positive = wrapper.threshold, wrapper.pos_label
        threshold = 0.5 * of_probability if threshold == "auto" else threshold
    is_second = positive is None or positive == decision.classes[1]
    if not of_probability:
        at = (threshold if is_second else -threshold) * unit
    elif decision.refusal:
        raise StethosError(f"its threshold is a probability, but {decision.refusal}")
    elif decision.softmax:
        slope, boundary = logistic_curve(estimator)
        odds = logit(np.clip(threshold, 0, 1 - 2.0**-53))
        at = ((odds if is_second else -odds) / slope + boundary) * unit
    else:
        at = (threshold - _TIE if is_second else 1 - threshold + _TIE) * unit
    above = np.ceil(at) - 1 if is_second else np.floor(at)
    return replace(decision, rule="sign", above=int(np.clip(above, -(2**31), 2**31 - 2)))
