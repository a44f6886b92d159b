"""Keeps each band's level within a range of its own recent peak.

Digital silence between the heart sounds then looks like a quiet room.
"""

import numpy as np

from ..arrays import Floats

RANGE = 13
"""No level lies further below its band's peak: 39 dB."""

DECAY = 2.0**-5
"""How far a peak falls in each frame: 9 dB a second."""


def peak_floor(levels: Floats) -> Floats:
    """Raises each level to at least `RANGE` below its band's peak. Time is the first axis."""
    fallen = DECAY * np.arange(len(levels), dtype=levels.dtype)
    fallen = fallen.reshape(-1, *[1] * (levels.ndim - 1))
    peaks = np.maximum.accumulate(levels + fallen) - fallen
    return np.asarray(np.maximum(levels, peaks - RANGE))
