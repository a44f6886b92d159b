"""Each step's state logits in Q10, from MLPs that hand each other 16-bit channels."""

from collections.abc import Sequence

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment.state_logits import (
    CHANNEL_LIMIT,
    LOOKAHEAD,
    MEMORY_SHIFT,
    STATES,
    Contexts,
    in_context,
    known_at,
)
from ..arith import Constants, round_shift, saturate
from ..models.model import SCORE_BITS, Model
from .contrast import MEAN_BITS, running_mean

CHANNEL_BITS = 16 - CHANNEL_LIMIT.bit_length()

LOGIT_BITS = 24
"""Logits saturate at this width, so that no model's can overflow what is done with them."""


def state_logits(
    features: Ints, models: Sequence[Model], contexts: Contexts, memory: int = 0
) -> Ints:
    """Each step's row holds the logit of each state, and then when they were known."""
    channels = np.zeros(1, np.int64)
    for model, context in zip(models[:-1], contexts, strict=True):
        change = round_shift(
            saturate(model.scores(features), LOGIT_BITS), SCORE_BITS - CHANNEL_BITS
        )
        channels = saturate(channels + change)
        features = in_context(channels, *context)
        if memory:
            remembered_q16 = channels[:, :memory] << (MEAN_BITS - CHANNEL_BITS)
            features[:, :memory] = running_mean(remembered_q16, MEMORY_SHIFT)
    logits = saturate(models[-1].scores(features), LOGIT_BITS)
    return np.column_stack([logits, known_at(len(features))])


def c_constants() -> Constants:
    return {"state_logits_states": STATES, "state_logits_lookahead": LOOKAHEAD}
