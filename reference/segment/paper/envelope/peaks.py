"""Javed et al.'s peaks and boundaries: the candidate sounds in a Shannon envelope."""

from typing import Any

import numpy as np

from ....running import latest
from ....units import REAL, Rows, Units
from . import shannon

SPACING = 6
"""A peak is the highest value within this many frames."""

REACH = 7
"""The most frames that a boundary is looked for on each side."""

TAIL = 3
"""Frames added after a sound, whose end is too faint to show in the envelope."""

HEIGHT_CAP = 4
OFFSET = -2
"""A candidate's score is its height up to the cap, plus the offset."""


def threshold(units: Units) -> Any:
    """Half a deviation below the mean, which is low enough to keep weak sounds."""
    return units.divide(-units.one, 2)


def peaks(envelope: Rows, units: Units = REAL) -> Rows:
    """The candidates, as `pairing` takes them.

    A peak must pass `threshold`. Its boundaries are where the envelope falls to that plus a quarter
    of its height.
    """
    windows = latest(envelope, 2 * REACH + 1)
    least = threshold(units)
    highest = windows[:, REACH - SPACING : REACH + SPACING + 1].argmax(axis=1) == SPACING
    seen = np.flatnonzero(highest & (windows[:, REACH] > least))
    seen = seen[seen >= REACH + shannon.LAG]
    heights = windows[seen, REACH]
    inside = windows[seen] > (least + units.divide(heights, 4))[:, None]
    before = inside[:, REACH - 1 :: -1].cumprod(axis=1).sum(axis=1)
    after = inside[:, REACH + 1 :].cumprod(axis=1).sum(axis=1) + 1 + TAIL
    scores = np.minimum(heights, HEIGHT_CAP * units.one) + OFFSET * units.one
    return np.column_stack([seen - REACH - shannon.LAG, before, after, scores, seen + 1])
