"""Volume, and a limiter that looks one frame ahead.

The gain moves in a straight line through each frame. At both ends it is low enough for the frame's
peak, so no sample passes the ceiling and none is clipped.
"""

import numpy as np

from .. import FULL_SCALE
from ..arrays import Floats
from .controls import FADE, LEAST_CEILING_DB, LEAST_VOLUME_DB, MOST_VOLUME_DB, Plan

HOLD = 16
"""The gain recovers after this many frames, which is longer than between the peaks of 20 Hz."""

RELEASE_SHIFT = 6
"""A frame recovers by 2**-RELEASE_SHIFT: 67 dB a second."""

GLIDE_SHIFT = 3
"""A new volume is approached by 2**-GLIDE_SHIFT a frame: about 1 dB."""

MOST_GAIN = 10 ** (MOST_VOLUME_DB / 20)


def gains(peaks: Floats, plan: Plan) -> Floats:
    """The gain at the end of each frame, from the higher of its own peak and the next one's."""
    found, limit, hold, level = [], MOST_GAIN, 0, 0.0
    for peak, settings, fade in zip(peaks.tolist(), plan.settings, plan.fades, strict=True):
        volume = 10 ** (min(max(settings.volume_db, LEAST_VOLUME_DB), MOST_VOLUME_DB) / 20)
        ceiling = FULL_SCALE * 10 ** (min(max(settings.ceiling_db, LEAST_CEILING_DB), 0) / 20)
        level = level or volume
        glide = level / 2**GLIDE_SHIFT
        level = min(max(volume, level - glide), level + glide)
        allowed = min(ceiling / max(peak, 1e-9), MOST_GAIN)
        if allowed <= limit:
            limit, hold = allowed, HOLD
        elif hold:
            hold -= 1
        else:
            limit = min(allowed, limit + limit / 2**RELEASE_SHIFT)
        found.append(min(level * fade / FADE, limit))
    return np.array(found)


def limit(frames: Floats, plan: Plan) -> Floats:
    """The rows of `frames` at their volume, one frame later."""
    late = np.vstack([np.zeros_like(frames[:1]), frames])[:-1]
    ends = gains(np.maximum(np.abs(frames), np.abs(late)).max(axis=1), plan)
    starts = np.append(0, ends)[:-1]
    ramp = np.arange(1, frames.shape[1] + 1) / frames.shape[1]
    return np.asarray(late * (starts[:, None] + np.outer(ends - starts, ramp)))
