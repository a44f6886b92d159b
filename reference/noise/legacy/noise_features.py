"""The noise features of release 0.1.0: the paper's seven, and seven more for each band.

All are differences of log levels or ratios, so they do not depend on the recording's level.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ... import bands
from ...arrays import Floats, Number
from ..noise import POOL, STEPS, by_step
from ..paper.imbalance import FEATURES as SEVEN
from ..paper.imbalance import imbalance

FEATURES = 7 * bands.COUNT + SEVEN

HEART_BANDS = 6
"""The loudest of the bands below 250 Hz is the level that the others are measured from."""

SLOW = 20
"""A mean over 0.6 s stands in for the 1 Hz modulation filter."""

HELD = 5
"""A level that is held for 150 ms has outlasted any valve sound."""

LAGS = range(9, 52)
"""Heart periods from 0.27 to 1.53 s."""

SIXTH = STEPS // 6
POWER_FLOOR = 2.0**-8
"""Added to each sixth's summed power, as a fraction of the band's peak power."""


def in_sixths(tracks: NDArray[Number]) -> NDArray[Number]:
    """Sorts each track's steps into six equal spans, leaving out the odd ones at both ends."""
    middle = tracks[:, :, STEPS % 6 // 2 :][:, :, : 6 * SIXTH]
    return middle.reshape(-1, bands.COUNT, 6, SIXTH)


def _best_correlation(tracks: Floats) -> Floats:
    """The greatest autocorrelation at any of `LAGS`, and at least 0."""
    sums = [(tracks[:, :, lag:] * tracks[:, :, :-lag]).sum(axis=2) for lag in LAGS]
    return np.asarray(np.max(sums, axis=0, initial=0))


def noise_features(levels: Floats) -> Floats:
    """One row per whole 3 s of band levels: seven values for each band, then the paper's seven."""
    tracks = by_step(levels).sum(axis=2).swapaxes(1, 2) / POOL
    mean = tracks.mean(axis=2)
    centred = tracks - mean[:, :, None]
    peak = centred.max(axis=2)
    per_band = [
        mean - mean[:, :HEART_BANDS].max(axis=1, keepdims=True),
        peak,
        sliding_window_view(centred, SLOW, axis=2).mean(axis=3).max(axis=2),
        sliding_window_view(centred, HELD, axis=2).min(axis=3).max(axis=2),
        np.abs(centred).mean(axis=2),
        np.abs(np.diff(centred)).sum(axis=2) / STEPS,
        _best_correlation(centred) / ((centred**2).sum(axis=2) + 1),
    ]
    sixths = in_sixths(2 ** (centred - peak[:, :, None])).sum(axis=3) + POWER_FLOOR
    return np.hstack([np.stack(per_band, axis=2).reshape(-1, FEATURES - SEVEN), imbalance(sixths)])
