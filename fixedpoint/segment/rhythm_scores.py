"""The default segmenter's network in integers."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment.rhythm_scores import CHANNELS, CONTEXTS, MEMORY, SPACINGS
from ...reference.segment.state_logits import LOOKAHEAD, MEMORY_SHIFT
from ..arith import Constants
from ..models.model import Model
from .state_logits import CHANNEL_BITS, LOGIT_BITS, state_logits


def rhythm_scores(features: Ints, *models: Model, memory: int = MEMORY) -> Ints:
    """Each step's row holds the logit of each state in Q10, and then when they were known."""
    return state_logits(features, models, CONTEXTS, memory)


def c_constants() -> Constants:
    return {
        "rhythm_scores_channels": CHANNELS,
        "rhythm_scores_channel_bits": CHANNEL_BITS,
        "rhythm_scores_logit_bits": LOGIT_BITS,
        "rhythm_scores_contexts": len(CONTEXTS),
        "rhythm_scores_lookahead": LOOKAHEAD,
        "rhythm_scores_memory": MEMORY,
        "rhythm_scores_memory_shift": MEMORY_SHIFT,
        "rhythm_scores_spacings": np.array(SPACINGS, np.uint8),
    }
