"""Rao et al.'s candidates: where the group delay of the multiscale product crosses zero.

The mean group delay of a window is the offset of its centre of mass. Only its sign matters, so the
first moment is enough, and it is taken of the product's sums over 10 ms.
"""

import numpy as np

from ...arrays import Floats
from ...running import hop_sums, latest
from ...units import Rows
from .search.contour import HOP
from .search.pairing import MIN_SPACING

WINDOW = 10
"""Frames under the Hann window: about the length of a heart sound."""

_OFFSETS = np.arange(WINDOW // 2) + 0.5
WEIGHTS = _OFFSETS * np.cos(np.pi * _OFFSETS / WINDOW) ** 2 / 2
"""The moment's weights, from the window's middle outwards."""

LAG = 7 + WINDOW // 2
"""The frames from a sound to its crossing: those of the filters, and half of the window."""


def imbalances(product: Rows) -> Rows:
    """For each frame, the later half of its window less the earlier, from the middle outwards."""
    windows = latest(hop_sums(product, HOP), WINDOW)
    return np.asarray(windows[:, WINDOW // 2 :] - windows[:, WINDOW // 2 - 1 :: -1])


def crossings(moments: Rows) -> Rows:
    """A candidate wherever the mass passes the middle. Its extent and score are for `mixture`."""
    rows: list[list[int]] = []
    for seen in (np.flatnonzero((moments[:-1] > 0) & (moments[1:] <= 0)) + 1).tolist():
        if seen - LAG >= (rows[-1][0] + MIN_SPACING if rows else 0):
            rows.append([seen - LAG, 0, 0, 0, seen + 1])
    return np.array(rows, moments.dtype).reshape(-1, 5)


def candidates(product: Floats) -> Floats:
    """The candidates, as `pairing` takes them."""
    return crossings(imbalances(product) @ WEIGHTS)
