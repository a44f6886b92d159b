"""MFCC of the 4 kHz input as an endless stream, with settings that suit heart sounds.

A stream has no clip whose peak could set the floor, so the floor follows the peak so far.
"""

import numpy as np

from . import FULL_SCALE, RATE, mel
from .arrays import Floats

SETTINGS = mel.Settings(sr=RATE, n_fft=256, hop_length=100, n_mels=26, n_mfcc=13)


def mfcc(x: Floats) -> Floats:
    """A row of coefficients for every 25 ms."""
    rows = mel.levels(x / FULL_SCALE, SETTINGS)
    return mel.floored(rows, np.maximum.accumulate(rows.max(axis=1))[:, None], SETTINGS)
