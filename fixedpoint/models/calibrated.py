"""The mean of several classifiers' calibrated probabilities. Each curve is a table of points."""

import math
from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ...reference.models.calibrated import Response
from ..arith import Constants, bit_length, interpolate, quotient, saturate, scale
from ..logexp import LOG2_Q15, exp2_negative_q16
from . import softmax
from .chain import Chain
from .model import Model

BITS = 16
"""The fraction bits of the curves' values, and of every response that is not a plain score."""

LOG2_E_Q16 = round(2**16 / math.log(2))
LN_2_Q16 = round(2**16 * math.log(2))

_ONE = 1 << BITS


@dataclass(frozen=True)
class Curve:
    """Straight lines through points. `x` rises from the least 32-bit value to the greatest, and
    every `y` is less than 2**30 in size."""

    x: Ints
    y: Ints

    def at(self, x: Ints) -> Ints:
        left = np.searchsorted(self.x[1:-1], x, side="right")
        rise, run = np.diff(self.y)[left], np.diff(self.x)[left]
        return np.asarray(self.y[left] + quotient(rise * (x - self.x[left]), run))


@dataclass(frozen=True)
class Calibration:
    """Takes scores with `score_bits`. A curve gives a probability, or a logit if `gives_logits`."""

    classes: int
    response: Response
    score_bits: int
    curves: tuple[Curve, ...]
    gives_logits: bool

    @property
    def shift(self) -> int:
        """Takes a score to Q16."""
        return min(max(BITS - self.score_bits, -31), 31)

    def probabilities_q15(self, scores: Ints) -> Ints:
        pairs = zip(self.curves, self._responses(scores).T, strict=True)
        values = np.column_stack([curve.at(response) for curve, response in pairs])
        if self.classes == 2:
            values = np.hstack([0 * values if self.gives_logits else _ONE - values, values])
        if self.gives_logits:
            return softmax.Softmax(LOG2_E_Q16, 16).probabilities(values)
        values = np.where(values.any(axis=1, keepdims=True), values, 1)
        total = values.sum(axis=1, keepdims=True)
        return np.asarray(((values << softmax.BITS) + total // 2) // total)

    def _responses(self, scores: Ints) -> Ints:
        if self.response is Response.SCORES:
            return scores[:, -len(self.curves) :]
        scores_q16 = saturate(scale(scores, self.shift), 30)
        own = np.eye(self.classes, dtype=np.int64)
        if self.response is Response.VOTES:
            first, second = (own[k] for k in np.triu_indices(self.classes, 1))
            votes = (scores >= 0) @ first + (scores < 0) @ second
            margins = scores_q16 @ (first - second)
            return np.asarray(votes * _ONE + quotient(margins * _ONE, 3 * (np.abs(margins) + _ONE)))
        others = np.where(own, -(2**31), scores_q16[:, None])
        best = others.max(axis=2)
        exponents = (best[:, :, None] - others) * LOG2_E_Q16 >> 16
        total_q16 = exp2_negative_q16(np.minimum(exponents, softmax.EXPONENT_LIMIT_Q16)).sum(axis=2)
        whole = bit_length(total_q16) - 17
        octaves_q16 = (whole << 16) + (interpolate(LOG2_Q15, total_q16 >> whole & 0xFFFF, 11) >> 10)
        return np.asarray(scores_q16 - best - (octaves_q16 * LN_2_Q16 >> 16))


@dataclass(frozen=True)
class Calibrated:
    """Every member takes the same features. The scores are probabilities."""

    input_bits: Ints
    score_bits: int
    members: tuple[tuple[Model | Chain, Calibration], ...]

    @property
    def inputs(self) -> int:
        return len(self.input_bits)

    @property
    def outputs(self) -> int:
        return self.members[0][1].classes

    def scores(self, features: Ints) -> Ints:
        total = sum(last.probabilities_q15(model.scores(features)) for model, last in self.members)
        return np.asarray((total << self.score_bits) // (len(self.members) << softmax.BITS))

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        return {
            f"classifier {number}'s {what}": pair
            for number, (model, _) in enumerate(self.members, 1)
            for what, pair in model.bounds().items()
        }


def c_constants() -> Constants:
    responses = {f"response_{each.name.lower()}": each.value for each in Response}
    return {"calibration_log2_e_q16": LOG2_E_Q16, "calibration_ln_2_q16": LN_2_Q16, **responses}
