"""The default segmenter's network: six MLPs, of which each but the first reads three steps.

The spacing triples from one MLP to the next, so every step within 0.86 s is heard. The last MLP
looks at its close neighbours again, once they all know the rhythm.
"""

from ..arrays import Floats
from ..models.model import Model
from .state_logits import LOOKAHEAD, state_logits

CHANNELS = 12
MEMORY = 4
"""So many of the channels have a running mean. The method `unjudged` has none."""

SPACINGS = (1, 3, 9, 24, 6)
"""Each MLP after the first reads its own step, and those that lie this far before and after it."""

CONTEXTS = tuple((1, spacing) for spacing in SPACINGS)

assert sum(SPACINGS) == LOOKAHEAD, "what follows a segmenter keeps audio for this delay"


def rhythm_scores(features: Floats, *models: Model, memory: int = MEMORY) -> Floats:
    """Each step's row holds the logit of each state, and then when they were known."""
    return state_logits(features, models, CONTEXTS, memory)
