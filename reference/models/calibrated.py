"""The mean of several classifiers' calibrated probabilities."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import scipy

from ..arrays import Floats
from .model import Model
from .projected import Projected


class Response(IntEnum):
    """How a classifier's scores become one value for each class, or one for two classes."""

    SCORES = 0
    """The scores as they are. Of two, the second."""
    ODDS = 1
    """The log odds of each class, under the softmax of the scores."""
    VOTES = 2
    """From a score for each pair of classes: the pairs won, and up to a third for the margins."""


@dataclass(frozen=True)
class Calibration:
    """Each response has a curve, which gives a probability, or a logit if `gives_logits`."""

    classes: int
    response: Response
    curves: tuple[Callable[[Floats], Floats], ...]
    gives_logits: bool

    def responses(self, scores: Floats) -> Floats:
        if self.response is Response.VOTES:
            first, second = (np.eye(self.classes)[k] for k in np.triu_indices(self.classes, 1))
            votes, margins = (
                (scores >= 0) @ first + (scores < 0) @ second,
                scores @ (first - second),
            )
            return np.asarray(votes + margins / (3 * (np.abs(margins) + 1)))
        if self.response is Response.ODDS:
            others = np.where(np.eye(self.classes), -np.inf, scores[:, None])
            return np.asarray(scores - scipy.special.logsumexp(others, axis=2))
        return scores[:, -len(self.curves) :]

    def probabilities(self, scores: Floats) -> Floats:
        pairs = zip(self.curves, self.responses(scores).T, strict=True)
        values = np.column_stack([curve(response) for curve, response in pairs])
        if self.classes == 2:
            values = np.hstack([0 * values if self.gives_logits else 1 - values, values])
        if self.gives_logits:
            return np.asarray(scipy.special.softmax(values, axis=1))
        values = np.where(values.any(axis=1, keepdims=True), values, 1)
        return np.asarray(values / values.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Calibrated:
    members: tuple[tuple[Model | Projected, Calibration], ...]

    def scores(self, features: Floats) -> Floats:
        """Gives a row of probabilities for each row of `features`."""
        each = [last.probabilities(model.scores(features)) for model, last in self.members]
        return np.asarray(np.mean(each, axis=0))
