"""Rao et al.'s multiscale product: five SWT details multiplied, and half-wave rectified."""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Number
from ...running import latest

WAVELET = "bior1.5"
TAPS = 10
LEVELS = 5

DELAYS = [(TAPS - 1) * (2**LEVELS - 2**level) // 2 for level in range(1, LEVELS + 1)]
"""The samples that bring each level's centre into line with the last one's."""


def aligned(transform: NDArray[Number]) -> NDArray[Number]:
    """The details in the rows of `swt`, one level a row, delayed so that their centres meet."""
    return np.array([latest(transform[:, at], d + 1)[:, 0] for at, d in enumerate(DELAYS)])


def multiscale_product(transform: Floats) -> Floats:
    """The fifth root of the rectified product, which is in counts again."""
    return np.asarray(np.maximum(aligned(transform).prod(axis=0), 0) ** (1 / LEVELS))
