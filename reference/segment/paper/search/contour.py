"""The short-time energy contour of Rao et al.: 50 ms windows every 10 ms, as log2 of power.

The energy is taken in Haar bands, so that rumble and hiss count for little and each frame has a
pitch as well as a level.
"""

import numpy as np

from .... import RATE
from ....arrays import Floats
from ....decimate import HALF_RATE
from ....fir import fir
from ....running import latest, running_mean
from ....stft import frames

FRAME_RATE = 100
FRAME = RATE // FRAME_RATE
HOP = HALF_RATE // FRAME_RATE
WINDOW = 5

WIDTHS = (2, 4, 8, 16)
"""Each half of a band's step has so many samples. The bands peak near 380, 190, 90 and 45 Hz."""

FLOOR = 16.0
"""This is added to each energy. It is about what a tone of half a count gives."""

LAG = 3
"""The frames by which the contour is behind the audio."""

LEVEL, LOUDNESS, PITCH, BRIGHTNESS = range(4)
"""A row holds the energy of the lower three bands, the same less its running mean, and the energies
at 190 Hz and at 380 Hz, each less that at 45 Hz."""


def haar_step(width: int) -> Floats:
    """A step from 1 to -1. All widths have the same delay."""
    return np.repeat([0.0, 1.0, -1.0], [WIDTHS[-1] - width, width, width])


def _energy(x: Floats, width: int) -> Floats:
    """The energy of one band in each frame's window."""
    band = fir(x, haar_step(width) / (2 * width))
    return np.asarray(latest(frames(band**2, HOP, HOP).sum(axis=1), WINDOW).sum(axis=1))


def contour(x: Floats) -> Floats:
    """One row per frame of a 2 kHz signal."""
    top, upper, middle, lower = (_energy(x, width) for width in WIDTHS)
    energies = np.array([upper + middle + lower, upper, top, lower])
    level, upper, top, lower = np.log2(FLOOR + energies)
    return np.column_stack([level, level - running_mean(level), upper - lower, top - lower])
