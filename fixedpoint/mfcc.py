"""MFCC of the 4 kHz input as an endless stream, whose floor follows the peak so far."""

import numpy as np

from ..reference.arrays import Ints
from ..reference.mfcc import SETTINGS
from . import mel
from .arith import Constants


def mfcc(x: Ints) -> Ints:
    """A row of coefficients in Q8 for every 25 ms."""
    rows = mel.levels(x, SETTINGS)
    return mel.floored(rows, np.maximum.accumulate(rows.max(axis=1))[:, None], SETTINGS)


def c_constants() -> Constants:
    return {f"mfcc_{name}": value for name, value in mel.plan_of(SETTINGS).members().items()}
