"""Turns proposed sounds into final intervals, taking each as late as the delay allows.

A proposal is a row of (start, peak, end, state, pause, due, now) in frames. `pause` is the longest
that may precede the sound as a systole or diastole, and all before `due` has to be decided `now`.
Each round of proposals is in time order, and closes with one of state UNKNOWN.
"""

import numpy as np
from numpy.typing import NDArray

from ....arrays import Number
from ....states import S1, S2, UNKNOWN
from .contour import FRAME

START, PEAK, END, STATE, PAUSE, DUE, NOW, WIDTH = range(8)

DELAY = 300
"""An interval is emitted at most this many frames after it starts."""


def intervals(proposals: NDArray[Number]) -> NDArray[Number]:
    """Rows of (start, end, state, known at) in samples, without gaps from sample 0."""
    rows = []
    decided, previous = 0, UNKNOWN
    for start, peak, end, state, pause, due, now in proposals.tolist():
        if decided >= due:
            continue
        if state == UNKNOWN:
            rows.append([decided, due, UNKNOWN, now])
            decided, previous = due, UNKNOWN
            continue
        start = max(start, decided + (previous != UNKNOWN))
        follows = previous == (S2 if state == S1 else S1) and start - decided <= pause
        if start > peak or (start >= due and not follows):
            continue
        if start > decided:
            rows.append([decided, start, previous + 1 if follows else UNKNOWN, now])
        rows.append([start, end, state, now])
        decided, previous = end, state
    in_frames = np.array(rows, proposals.dtype).reshape(-1, 4)
    return np.asarray(in_frames * [FRAME, FRAME, 1, FRAME])
