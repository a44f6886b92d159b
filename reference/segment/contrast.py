"""The segmenter's features, which compare each band with its own recent mean in steps of 20 ms."""

import numpy as np

from .. import RATE
from ..arrays import Floats
from ..bands import EDGES
from ..stft import DEFAULT

BANDS = int(np.searchsorted(EDGES, DEFAULT.size() // 4))
"""Only the bands below 1 kHz are used, so that a recording made at 2 kHz looks like any other."""

FRAMES = 2
STEP = FRAMES * DEFAULT.hop()
STEP_RATE = RATE // STEP
FEATURES = (FRAMES + 1) * BANDS

SHAPE_BANDS = 8
"""The spectrum's shape is taken against the mean of this many low bands."""

MEAN_SHIFT = 6
"""A band's running mean remembers about 2**MEAN_SHIFT steps, which is 1.3 s."""


def running_mean(x: Floats, shift: int) -> Floats:
    """Moves by 2**-shift of its error in each step. Early steps count for more, so it settles at
    once. Time is the first axis."""
    means = x.copy()
    for step in range(1, len(x)):
        error = x[step] - means[step - 1]
        means[step] = means[step - 1] + error / (1 << min(step.bit_length(), shift))
    return means


def contrast(levels: Floats) -> Floats:
    """The features of each step, none of which depends on the recording's gain.

    They are the levels of its two frames less each band's running mean, and then the shape of the
    mean spectrum. Time is the first axis of `levels`, and the band is the last.
    """
    whole = levels[: len(levels) // FRAMES * FRAMES, ..., :BANDS]
    first, second = whole[0::FRAMES], whole[1::FRAMES]
    means = running_mean((first + second) / 2, MEAN_SHIFT)
    shape = means - means[..., :SHAPE_BANDS].mean(axis=-1, keepdims=True)
    return np.concatenate([first - means, second - means, shape], axis=-1)
