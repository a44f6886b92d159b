"""How often a converted model predicts what the user's own model does."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...reference.arrays import Floats

LEAST = 0.99
"""A model is refused unless it agrees on this share of its calibration rows."""

TOLERANCE = 0.01
"""A regressor's value agrees within this share of the standard deviation of the model's values."""

_ROUNDING_STEPS = 8
"""Values that differ by no more steps of their type are taken never to change."""


def labels_agreement(theirs: NDArray[Any], ours: NDArray[Any]) -> float:
    """The share of rows that have the same label."""
    return float(np.mean(theirs == ours))


def values_agreement(theirs: Floats, ours: Floats) -> float:
    """The share of rows whose values all agree. Values that never change are held to their size."""
    theirs = theirs.reshape(len(theirs), -1)
    size = np.abs(theirs).max(axis=0)
    changes = np.ptp(theirs, axis=0) > _ROUNDING_STEPS * np.spacing(size)
    scale = np.where(changes, theirs.std(axis=0), np.where(size > 0, size, 1))
    close = np.abs(ours.reshape(theirs.shape) - theirs) <= TOLERANCE * scale
    return float(close.all(axis=1).mean())
