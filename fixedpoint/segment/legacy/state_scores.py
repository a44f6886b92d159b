"""The network of the method `two_sounds` in integers."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.segment.legacy.state_scores import CHANNELS, CONTEXTS
from ...arith import Constants
from ...models.model import Model
from ..state_logits import CHANNEL_BITS, LOGIT_BITS, state_logits


def state_scores(features: Ints, *models: Model) -> Ints:
    """Each step's row holds the logit of each state in Q10, and then when they were known."""
    return state_logits(features, models, CONTEXTS)


def c_constants() -> Constants:
    sides, spacings = np.array(CONTEXTS, np.uint8).T
    return {
        "state_scores_channels": CHANNELS,
        "state_scores_channel_bits": CHANNEL_BITS,
        "state_scores_logit_bits": LOGIT_BITS,
        "state_scores_contexts": len(CONTEXTS),
        "state_scores_taps": 2 * int(sides.max()) + 1,
        "state_scores_sides": sides,
        "state_scores_spacings": spacings,
    }
