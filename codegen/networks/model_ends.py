"""What a stage must know of a converted model's input and output, for either kind of model."""

import math
from dataclasses import dataclass

import numpy as np

from ...fixedpoint.models import softmax
from ...fixedpoint.networks.formats import NARROW_BITS, Output
from ...reference.arrays import Floats
from ..conversion.converted import ConvertedModel
from ..conversion.decisions import Decision
from .converted import ConvertedNetwork
from .layer_c import value_type


@dataclass(frozen=True)
class Ends:
    """A score `q` stands for `(q - score_zero) * score_scale`. In a record it becomes
    `(q - score_zero) * score_gain`, which has `record_bits` fraction bits."""

    is_network: bool
    value_type: type[np.signedinteger]
    input_shape: tuple[int, ...]
    input_scales: Floats
    input_limits: Output
    score_scale: float
    score_zero: int
    record_bits: int
    decision: Decision | None

    @property
    def score_gain(self) -> int:
        return round(self.score_scale * 2.0**self.record_bits)


def ends_of(model: ConvertedModel) -> Ends:
    if not isinstance(model, ConvertedNetwork):
        return Ends(
            is_network=False,
            value_type=np.int32,
            input_shape=model.input_bits.shape,
            input_scales=np.asarray(2.0**-model.input_bits),
            input_limits=Output(0, -(2**31), 2**31 - 1),
            score_scale=2.0**-model.score_bits,
            score_zero=0,
            record_bits=model.score_bits,
            decision=model._decision,
        )
    (input_scale, input_zero), (scale, zero) = model.input_format, model.score_format
    half = 1 << model.bits - 1
    # Probabilities are in Q15, as everywhere. Other scores fill 30 bits.
    is_share = scale * 2**model.bits == 1
    return Ends(
        is_network=True,
        value_type=value_type(model.bits > NARROW_BITS),
        input_shape=model.input_shape,
        input_scales=np.array([input_scale]),
        input_limits=Output(input_zero, -half, half - 1),
        score_scale=scale,
        score_zero=zero,
        record_bits=softmax.BITS if is_share else 30 - model.bits - math.frexp(scale)[1],
        decision=model._decision,
    )
