"""The noise decision: one score per 3 s frame, above zero where the frame is noisy."""

import numpy as np
from numpy.typing import NDArray

from .. import bands
from ..arrays import Floats, Number
from ..models.model import Model

FRAME_S = 3.0
"""Each whole frame of this length gets one score."""

POOL = 3
"""Band levels are averaged into steps of 30 ms."""

STEPS = round(FRAME_S * bands.FRAME_RATE) // POOL

CLASSES = 3
"""The default model tells a clean frame from one with a transient and a poor recording."""


def by_step(levels: NDArray[Number]) -> NDArray[Number]:
    """Sorts the levels of whole 3 s frames by frame, step, place within the step, and band."""
    whole = levels[: len(levels) // (STEPS * POOL) * STEPS * POOL]
    return whole.reshape(-1, STEPS, POOL, bands.COUNT)


def noise_scores(features: Floats, model: Model) -> Floats:
    """Gives the model's only score, or else the lead of its likelier kind of noise over clean."""
    scores = model.scores(features)
    if scores.shape[1] == 1:
        return scores[:, 0]
    return np.asarray(scores[:, 1:].max(axis=1) - scores[:, 0])
