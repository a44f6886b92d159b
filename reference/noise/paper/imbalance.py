"""The seven features of Ramos et al.: how unevenly power lies in a frame's halves and thirds."""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Number

FEATURES = 7


def imbalance(sixths: Floats) -> Floats:
    """The features of each frame, from its power as (frame, track, sixth)."""
    ratios = sixths / sixths.mean(axis=2, keepdims=True)
    frames, tracks, _ = ratios.shape
    halves, thirds = (ratios.reshape(frames, tracks, n, 6 // n).mean(axis=3) for n in (2, 3))
    return most_uneven(halves, thirds)


def most_uneven(halves: NDArray[Number], thirds: NDArray[Number]) -> NDArray[Number]:
    """Picks the greatest range of halves and of thirds, and the ratios of the tracks with them."""
    frames = np.arange(len(halves))
    halves = halves[frames, np.ptp(halves, axis=2).argmax(axis=1)]
    thirds = thirds[frames, np.ptp(thirds, axis=2).argmax(axis=1)]
    return np.column_stack([np.ptp(halves, axis=1), np.ptp(thirds, axis=1), halves, thirds])
