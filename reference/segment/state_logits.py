"""Scores each 20 ms step for each heart state, by a chain of small MLPs.

The first MLP turns one step's features into a few channels. Each later one reads those channels at
some steps on either side, like a dilated convolution. So the last one hears a whole heart cycle,
and needs few weights to do so.

A network may also have a memory: some channels' running means, which are read in place of those
channels' oldest step. They can say how loud and how regular the last few beats were.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Number
from ..models.model import Model
from .contrast import STEP, running_mean

STATES = 5
"""The network scores no heart, S1, systole, S2 and diastole, in the order of CirCor's numbers."""

CHANNEL_LIMIT = 128
"""The values that one MLP hands to the next saturate at this size."""

LOOKAHEAD = 43
"""The steps that the chain hears on either side. Later stages keep audio for this delay."""

MEMORY_SHIFT = 7
"""The memory lasts about 2**MEMORY_SHIFT steps, which is 2.6 s."""

Contexts = Sequence[tuple[int, int]]
"""Says how many steps each MLP after the first reads on either side, and how far apart they are."""


def in_context(x: NDArray[Number], side: int, spacing: int) -> NDArray[Number]:
    """Each row of `x` among its neighbours, oldest first, with zeros beyond the ends."""
    padded = np.pad(x, [(side * spacing,) * 2, (0, 0)])
    return np.hstack([padded[tap * spacing :][: len(x)] for tap in range(2 * side + 1)])


def known_at(steps: int) -> NDArray[np.int64]:
    """When each step's scores are ready, in samples. A flush counts as one step more."""
    return STEP * np.minimum(np.arange(steps) + 1 + LOOKAHEAD, steps + 1)


def model_inputs(
    features: Floats, models: Sequence[Model], contexts: Contexts, memory: int
) -> list[Floats]:
    """What each MLP reads. Those in the middle add their outputs to the channels."""
    inputs, channels = [features], np.zeros(1)
    for model, context in zip(models, contexts, strict=False):
        channels = (channels + model.scores(inputs[-1])).clip(-CHANNEL_LIMIT, CHANNEL_LIMIT)
        inputs.append(in_context(channels, *context))
        if memory:
            inputs[-1][:, :memory] = running_mean(channels[:, :memory], MEMORY_SHIFT)
    return inputs


def state_logits(
    features: Floats, models: Sequence[Model], contexts: Contexts, memory: int = 0
) -> Floats:
    """Each step's row holds the logit of each state, and then when they were known."""
    logits = models[-1].scores(model_inputs(features, models, contexts, memory)[-1])
    return np.column_stack([logits, known_at(len(features))])
