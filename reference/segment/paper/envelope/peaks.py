"""Javed et al.'s peaks and boundaries: the candidate sounds in a Shannon envelope."""

import numpy as np
from numpy.typing import NDArray

from ....arrays import Flags, Floats, Ints, Number
from ....running import latest
from . import shannon

SPACING = 6
"""A peak is the highest value within this many frames."""

REACH = 7
"""The most frames that a boundary is looked for on each side."""

TAIL = 3
"""This many frames are added after a sound, whose end is too faint to show in the envelope."""

HEIGHT_CAP = 4
OFFSET = -2
"""A candidate's score is its height up to the cap, plus the offset."""

THRESHOLD = -0.5
"""A peak may be half a deviation below the mean, which is low enough to keep weak sounds."""


def peaks(envelope: Floats) -> Floats:
    """The candidates, as `pairing` takes them.

    A peak's boundaries are where the envelope falls to `THRESHOLD` plus a quarter of its height.
    """
    seen, windows = find_peaks(envelope, THRESHOLD)
    heights = windows[:, REACH]
    inside = windows > THRESHOLD + heights[:, None] / 4
    return candidates(seen, inside, np.minimum(heights, HEIGHT_CAP) + OFFSET)


def find_peaks(envelope: NDArray[Number], least: float) -> tuple[Ints, NDArray[Number]]:
    """Gives the frame at which each peak above `least` is seen, and the envelope around it."""
    windows = latest(envelope, 2 * REACH + 1)
    highest = windows[:, REACH - SPACING : REACH + SPACING + 1].argmax(axis=1) == SPACING
    seen = np.flatnonzero(highest & (windows[:, REACH] > least))
    seen = seen[seen >= REACH + shannon.LAG]
    return seen, windows[seen]


def candidates(seen: Ints, inside: Flags, scores: NDArray[Number]) -> NDArray[Number]:
    """Makes the records. A sound extends from its peak for as long as its frames are `inside`."""
    before = inside[:, REACH - 1 :: -1].cumprod(axis=1).sum(axis=1)
    after = inside[:, REACH + 1 :].cumprod(axis=1).sum(axis=1) + 1 + TAIL
    return np.column_stack([seen - REACH - shannon.LAG, before, after, scores, seen + 1])
