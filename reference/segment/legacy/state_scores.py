"""The network of the method `two_sounds`: four MLPs, with ever wider contexts."""

from ...arrays import Floats
from ...models.model import Model
from ..state_logits import LOOKAHEAD, state_logits

CHANNELS = 8
CONTEXTS = ((2, 1), (2, 4), (3, 11))

assert sum(side * spacing for side, spacing in CONTEXTS) == LOOKAHEAD


def state_scores(features: Floats, *models: Model) -> Floats:
    """Each step's row holds the logit of each state, and then when they were known."""
    return state_logits(features, models, CONTEXTS)
