"""The short-time energy contour of Rao et al.: 50 ms windows every 10 ms, as log2 of power.

The energy is taken in Haar bands, so that rumble and hiss count for little and each frame has a
pitch as well as a level.
"""

from collections.abc import Iterable

import numpy as np

from .... import RATE
from ....arrays import Floats
from ....decimate import HALF_RATE
from ....fir import fir
from ....running import hop_sums, latest, running_mean
from ....units import Rows

FRAME_RATE = 100
FRAME = RATE // FRAME_RATE
HOP = HALF_RATE // FRAME_RATE
WINDOW = 5

WIDTHS = (2, 4, 8, 16)
"""Samples in each half of the bands' steps. They peak near 380, 190, 90 and 45 Hz."""

FLOOR = 16.0
"""Added to each energy: about what a tone of half a count gives."""

LAG = 3
"""The frames by which the contour is behind the audio."""

LEVEL, LOUDNESS, PITCH, BRIGHTNESS = range(4)
"""A row: the energy of the lower three bands, the same less its running mean, and the energies
at 190 Hz and at 380 Hz, each less that at 45 Hz."""


def haar_step(width: int) -> Floats:
    """A step from 1 to -1. All widths have the same delay."""
    return np.repeat([0.0, 1.0, -1.0], [WIDTHS[-1] - width, width, width])


def energies(bands: Iterable[Rows]) -> Rows:
    """The energy per frame of the lower three bands together, and at 190, 380 and 45 Hz."""
    sums = (latest(hop_sums(band**2, HOP), WINDOW).sum(axis=1) for band in bands)
    top, upper, middle, lower = sums
    return np.array([upper + middle + lower, upper, top, lower])


def contour(x: Floats) -> Floats:
    """One row per frame of a 2 kHz signal."""
    bands = (fir(x, haar_step(width) / (2 * width)) for width in WIDTHS)
    level, upper, top, lower = np.log2(FLOOR + energies(bands))
    return np.column_stack([level, level - running_mean(level), upper - lower, top - lower])
