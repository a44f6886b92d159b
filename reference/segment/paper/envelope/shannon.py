"""Normalised average Shannon energy of the 250 Hz details: 20 ms windows every 10 ms."""

import numpy as np

from ....arrays import Floats, Ints
from ....running import latest, running_mean

WINDOW = 5
"""A frame holds this many samples, and frames overlap by half."""

DECAY = 2.0**-8
"""How far the running peak falls each sample, in log2 of amplitude: 6 dB a second."""

FLOOR, PEAK_FLOOR = -4, 1
"""log2 of the least amplitude and the least peak, in counts. Silence is far below its peak."""

HEADROOM = 1.5
"""log2 of power above the peak that counts as 1. Up to the peak, louder then never means less."""

VARIANCE_FLOOR = 2.0**-12

LAG = 10
"""The frames by which the envelope is behind the audio."""


def frame_ends(samples: int) -> Ints:
    """The last sample of each frame."""
    ends = np.arange(1, 2 * samples // WINDOW + 2) * WINDOW // 2 - 1
    return np.asarray(ends[ends < samples])


def shannon_energy(x: Floats) -> Floats:
    """The sum of -u**2 log2 u**2 over each frame, in standard deviations from its mean.

    The paper's peak, mean and deviation of the whole recording are running ones here.
    """
    level = np.log2(np.maximum(np.abs(x), 2.0**FLOOR))
    fall = DECAY * np.arange(len(x))
    peak = np.maximum(np.maximum.accumulate(level + fall) - fall, PEAK_FLOOR)
    depth = 2 * (peak - level) + HEADROOM
    energy = latest(depth * 2**-depth, WINDOW).sum(axis=1)[frame_ends(len(x))]
    deviation = energy - running_mean(energy)
    return np.asarray(deviation / np.sqrt(running_mean(deviation**2) + VARIANCE_FLOOR))
