"""What the feedforward canceller's model sees: band levels around a frame, against their history.

Only differences of levels are given, so the result does not depend on the recording's level.
"""

import numpy as np

from ...arrays import Complexes, Flags, Floats, Ints
from ..lung_bands import band_levels, floors
from ..lung_spectrum import AHEAD, OVERLAP

EDGES = np.array([0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 26, 40, 64])
"""Band b holds the bins from EDGES[b] up to, but without, EDGES[b + 1]. A bin is 15.6 Hz."""

WIDTHS = np.diff(EDGES)
BANDS = len(WIDTHS)

FLOORS = floors(EDGES)

LOW_BANDS = 8
_LOW_TIMES, _HIGH_TIMES = (-8, -5, -3, -2, -1, 0, 1, 2, AHEAD), (-2, 0, 2)

TAP_AGES, TAP_BANDS = np.array(
    [(AHEAD - time, band) for time in _LOW_TIMES for band in range(LOW_BANDS)]
    + [(AHEAD - time, band) for time in _HIGH_TIMES for band in range(LOW_BANDS, BANDS)]
).T
"""The levels that are read: by frames before the newest, and by band."""

FEATURES = len(TAP_AGES) + 3 * BANDS - 1

MEMORY = 128
"""The frames, 2 s, that each band's running mean settles to. It starts as a plain mean."""

SKEW_BITS = 2
"""A band's low and high levels follow it 2**SKEW_BITS times faster one way, slower the other."""


def spans(audible: Flags) -> Ints:
    """How many frames the running mean is over, as each frame joins it; 0 if that one does not.

    Silence is left out, and the first frames are forgotten since their windows are partly empty.
    """
    heard = np.cumsum(audible)
    return np.where(audible | (heard == 0), (heard - (OVERLAP - 1)).clip(1, MEMORY), 0)


def tap_frames(count: int) -> Ints:
    """The frame that each tap reads, for each row. The first frame stands for all before it."""
    return np.asarray(np.maximum(np.arange(count)[:, None] - TAP_AGES, 0))


def features(spectra: Complexes) -> Floats:
    """One row for each spectrum, in units of 3.01 dB. Row k describes frame k - `AHEAD`."""
    levels = band_levels(spectra, EDGES)
    audible = np.asarray((levels > FLOORS + 1e-9).any(axis=1))
    rising = 2.0 ** (SKEW_BITS * np.array([[0], [-1], [1]]))
    tracks, now = np.zeros((len(levels), 3, BANDS)), np.zeros((3, BANDS))
    for k, span in enumerate(spans(audible).tolist()):
        gap = levels[k] - now
        if span == 1:
            now += gap
        elif span:
            now += gap * np.minimum(np.where(gap > 0, rising, 1 / rising) / span, 1)
        tracks[k] = now
    mean, low, high = tracks.transpose(1, 0, 2)
    taps = levels[tap_frames(len(levels)), TAP_BANDS] - mean[:, TAP_BANDS]
    return np.hstack([taps, mean - low, high - mean, np.diff(mean)])
