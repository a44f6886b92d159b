"""A poor microphone, which makes any sound exercise all of the front end.

Golden vectors and the self-test hold only clean 16-bit samples. This turns them into what a quiet
32-bit microphone with an offset, mains hum and gaps would give.
"""

import numpy as np

from ..arrays import Flags, Ints

GAIN = 67
"""This takes a sample from 16 bits to 32, where it is about 60 dB quieter."""

OFFSET = 50_000_000
HUM_HZ = 50
HUM_SHIFT = 18
"""The hum is a triangle wave from 0 to 2**(31 - HUM_SHIFT) counts."""

SLOTS, ZEROED, REPORTED = 32, 20, 26
"""Each second has this many time slots. One arrives as zeros, and one is reported as lost."""


def with_faults(x: Ints, rate: int) -> tuple[Ints, Flags]:
    """The 32-bit samples, and which of them are reported as lost."""
    time = np.arange(len(x))
    phase = time * ((2**32 - 1) // rate * HUM_HZ) % 2**32
    triangle = np.minimum(phase, 2**32 - 1 - phase) >> HUM_SHIFT
    slot = time % rate // (rate // SLOTS)
    return np.where(slot == ZEROED, 0, (x + triangle) * GAIN + OFFSET), slot == REPORTED
