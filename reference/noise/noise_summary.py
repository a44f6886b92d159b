"""The default noise features: a small MLP hears each 30 ms, and its outputs are pooled over 3 s.

Its inputs are differences of log levels, and so are the other features. Nothing depends on the
recording's level, and nothing is carried from one frame to the next.
"""

import numpy as np

from .. import bands
from ..arrays import Floats
from ..models.model import Model
from .noise import POOL, STEPS, by_step

HEARD = STEPS - 1
"""A frame's first step is left out, since its windows reach into the frame before."""

STEP_INPUTS = 3 * bands.COUNT
CHANNELS, CHANNEL_LIMIT = 16, 128
"""The MLP has this many outputs, called channels, which saturate at this size."""

LOUD_CHANNELS = 8
"""The step's level is added to this many channels, so that their peaks say how loud a sound was."""

MEAN_SHIFT, SMOOTHING_SHIFT = 4, 2
"""A band's mean follows about 0.5 s, and a channel is smoothed over about 0.1 s for its peak."""

FEATURES = 2 * CHANNELS + 5 * bands.COUNT


def leaky_mean(x: Floats, most_shift: int) -> Floats:
    """A running mean along the second axis. Early steps count for more, so it settles at once."""
    means = x.copy()
    for step in range(1, x.shape[1]):
        gain = 2.0 ** -min(step.bit_length(), most_shift)
        means[:, step] = means[:, step - 1] + gain * (x[:, step] - means[:, step - 1])
    return means


def steps_of(levels: Floats) -> Floats:
    """The levels of the steps that are heard, as (frame, step, band)."""
    return np.asarray(by_step(levels)[:, 1:].sum(axis=2) / POOL)


def step_inputs(steps: Floats) -> Floats:
    """The MLP reads each band against the loudest band, the step before, and its own mean."""
    views = [
        steps - steps.max(axis=2, keepdims=True),
        np.diff(steps, axis=1, prepend=steps[:, :1]),
        steps - leaky_mean(steps, MEAN_SHIFT),
    ]
    return np.concatenate(views, axis=2)


def measures(steps: Floats) -> tuple[Floats, Floats]:
    """Gives each step's loudest level against the frame's power, and the features with no model.

    For each band those are its mean power and mean level against the frame's power; how far its
    peak rises above that level; its mean distance from its leaky mean; and its mean change in a
    step.
    """
    powers = np.exp2(steps).mean(axis=1)
    total = np.log2(powers.sum(axis=1, keepdims=True))
    level = steps.mean(axis=1)
    deviation = np.abs(steps - leaky_mean(steps, MEAN_SHIFT)).mean(axis=1)
    flux = np.abs(np.diff(steps, axis=1)).sum(axis=1) / HEARD
    per_band = [np.log2(powers) - total, level - total, steps.max(axis=1) - level]
    return steps.max(axis=2) - total, np.hstack([*per_band, deviation, flux])


def noise_summaries(levels: Floats, model: Model) -> Floats:
    """Gives a row for each whole 3 s: the channels' means, their peaks, and then the `measures`."""
    steps = steps_of(levels)
    scores = model.scores(step_inputs(steps).reshape(-1, STEP_INPUTS))
    channels = scores.clip(-CHANNEL_LIMIT, CHANNEL_LIMIT).reshape(-1, HEARD, CHANNELS)
    loudness, plain = measures(steps)
    raised = channels + loudness[..., None] * (np.arange(CHANNELS) < LOUD_CHANNELS)
    peaks = leaky_mean(raised, SMOOTHING_SHIFT).max(axis=1)
    return np.hstack([channels.mean(axis=1), peaks, plain])
