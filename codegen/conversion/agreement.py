"""How often a converted model predicts what the user's own model does."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...reference.arrays import Floats

LEAST = 0.99
"""A model is refused unless it agrees on this share of its calibration rows."""

TOLERANCE = 0.01
"""A regressor's value agrees within this share of the standard deviation of the model's values."""

_FLOAT32_STEP = 2.0**-23


def labels_agreement(theirs: NDArray[Any], ours: NDArray[Any]) -> float:
    """The share of rows that have the same label."""
    return float(np.mean(theirs == ours))


def values_agreement(theirs: Floats, ours: Floats) -> float:
    """The share of rows whose values all agree. Values that never change are held to their size."""
    theirs = theirs.reshape(len(theirs), -1)
    spread, size = theirs.std(axis=0), np.abs(theirs).max(axis=0)
    scale = np.where(spread > _FLOAT32_STEP * size, spread, np.where(size > 0, size, 1))
    close = np.abs(ours.reshape(theirs.shape) - theirs) <= TOLERANCE * scale
    return float(close.all(axis=1).mean())
