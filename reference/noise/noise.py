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


def pooled(levels: NDArray[Number]) -> NDArray[Number]:
    """The sums of `POOL` levels as (frame, band, step), for each whole 3 s frame."""
    whole = levels[: len(levels) // (STEPS * POOL) * STEPS * POOL]
    return np.asarray(whole.reshape(-1, STEPS, POOL, bands.COUNT).sum(axis=2).transpose(0, 2, 1))


def margin(scores: NDArray[Number]) -> NDArray[Number]:
    """A model's only score, or else the lead of its likelier kind of noise over clean."""
    if scores.shape[1] == 1:
        return scores[:, 0]
    return np.asarray(scores[:, 1:].max(axis=1) - scores[:, 0])


def noise_scores(features: Floats, model: Model) -> Floats:
    """The score for each row of features."""
    return margin(model.scores(features))
