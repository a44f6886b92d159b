"""The modulation filter of Ramos et al.: what is left of each bin's track below 1 Hz."""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Number
from ...fir import low_pass
from ...stft import PAPER
from ..noise import FRAME_S

TRACK_LENGTH = round(FRAME_S / PAPER.hop_s)
TAPS = low_pass(150, 1.0, 1 / PAPER.hop_s)

DECIMATION = 20
"""The filtered tracks hold almost nothing above 4 Hz, so only every twentieth value is computed."""

STEPS = TRACK_LENGTH // DECIMATION

REACH = 4
"""The taps of an output reach this many steps to either side of its own."""


def weights(taps: Floats = TAPS) -> Floats:
    """Row j is the filter centred on the j-th tenth of a second, cut off at the frame's ends."""
    rows = np.zeros((STEPS, TRACK_LENGTH + 2 * len(taps)))
    for step, row in enumerate(rows):
        first = len(taps) + step * DECIMATION + (DECIMATION - len(taps)) // 2
        row[first : first + len(taps)] = taps
    return rows[:, len(taps) : -len(taps)]


def by_frame(magnitudes: NDArray[Number]) -> tuple[NDArray[Number], int]:
    """Sorts the magnitudes by frame, time and bin, with zeros to fill the last frame.

    Also counts the rows of output that do not depend on those zeros.
    """
    whole, rest = divmod(len(magnitudes), TRACK_LENGTH)
    padded = np.pad(magnitudes, [(0, TRACK_LENGTH - rest), (0, 0)])
    rows = whole * STEPS + max(rest // DECIMATION - REACH, 0)
    return padded.reshape(whole + 1, TRACK_LENGTH, -1), rows


def slow_tracks(magnitudes: Floats) -> Floats:
    """Filter each 3 s frame by itself, giving `STEPS` rows of bins per frame.

    Near a frame's ends the taps that remain are scaled to unit gain, so a steady track stays level.
    """
    tracks, rows = by_frame(magnitudes)
    filters = weights()
    slow = filters / filters.sum(axis=1, keepdims=True) @ tracks
    return np.reshape(slow, (-1, magnitudes.shape[1]))[:rows]
