"""Rao et al.'s candidates: where the group delay of the multiscale product crosses zero.

The mean group delay of a window is the offset of its centre of mass. Only its sign matters, so the
first moment is enough, and it is taken of the product's sums over 10 ms.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Number
from ...running import latest
from ...stft import frames
from .search.contour import HOP
from .search.pairing import MIN_SPACING

WINDOW = 10
"""The Hann window covers this many frames, which is about the length of a heart sound."""

_OFFSETS = np.arange(WINDOW // 2) + 0.5
WEIGHTS = _OFFSETS * np.cos(np.pi * _OFFSETS / WINDOW) ** 2 / 2
"""The moment's weights, from the window's middle outwards."""

LAG = 7 + WINDOW // 2
"""The frames from a sound to its crossing: those of the filters, and half of the window."""


def crossings(moments: NDArray[Number]) -> NDArray[Number]:
    """Gives a candidate wherever the mass passes the middle, for `mixture` to size and score."""
    rows: list[list[int]] = []
    for seen in (np.flatnonzero((moments[:-1] > 0) & (moments[1:] <= 0)) + 1).tolist():
        if seen - LAG >= (rows[-1][0] + MIN_SPACING if rows else 0):
            rows.append([seen - LAG, 0, 0, 0, seen + 1])
    return np.array(rows, moments.dtype).reshape(-1, 5)


def candidates(product: Floats) -> Floats:
    """The candidates, as `pairing` takes them."""
    windows = latest(frames(product, HOP, HOP).sum(axis=1), WINDOW)
    later, earlier = windows[:, WINDOW // 2 :], windows[:, WINDOW // 2 - 1 :: -1]
    return crossings((later - earlier) @ WEIGHTS)
