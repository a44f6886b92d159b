"""The noise features of release 0.1.0, in Q12."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....reference.arrays import Ints
from ....reference.noise.legacy import noise_features as design
from ....reference.noise.noise import POOL, STEPS, by_step
from ....reference.noise.paper.imbalance import FEATURES as SEVEN
from ... import bands
from ...arith import Constants
from ...logexp import exp2_negative_q16
from ..paper.imbalance import BITS, imbalance

POWER_BITS = 11
POWER_FLOOR = round(design.POWER_FLOOR * 2**POWER_BITS)


def _best_correlation(tracks: Ints) -> Ints:
    """The greatest autocorrelation at any heart period, and at least 0."""
    sums = [(tracks[:, :, lag:] * tracks[:, :, :-lag]).sum(axis=2) for lag in design.LAGS]
    return np.asarray(np.max(sums, axis=0, initial=0))


def noise_features(levels_q8: Ints) -> Ints:
    """One row per whole 3 s of band levels."""
    tracks = by_step(levels_q8).sum(axis=2).swapaxes(1, 2) // POOL
    mean = tracks.sum(axis=2) // STEPS
    centred = tracks - mean[:, :, None]
    peak = centred.max(axis=2)
    coarse_q6 = centred >> 2
    per_band_q8 = [
        mean - mean[:, : design.HEART_BANDS].max(axis=1, keepdims=True),
        peak,
        sliding_window_view(centred, design.SLOW, axis=2).sum(axis=3).max(axis=2) // design.SLOW,
        sliding_window_view(centred, design.HELD, axis=2).min(axis=3).max(axis=2),
        np.abs(centred).sum(axis=2) // STEPS,
        np.abs(np.diff(centred)).sum(axis=2) // STEPS,
        _best_correlation(coarse_q6) // (((coarse_q6**2).sum(axis=2) + (1 << 12)) >> 8),
    ]
    power = exp2_negative_q16((peak[:, :, None] - centred) << 8)
    sixths = (design.in_sixths(power).sum(axis=3) >> (16 - POWER_BITS)) + POWER_FLOOR
    per_band = np.stack(per_band_q8, axis=2).reshape(-1, design.FEATURES - SEVEN)
    return np.hstack([per_band << (BITS - bands.BITS), imbalance(sixths)])


def c_constants() -> Constants:
    values = {
        "features": design.FEATURES,
        "pool": POOL,
        "steps": STEPS,
        "heart_bands": design.HEART_BANDS,
        "slow": design.SLOW,
        "held": design.HELD,
        "first_lag": design.LAGS[0],
        "last_lag": design.LAGS[-1],
        "power_bits": POWER_BITS,
        "power_floor": POWER_FLOOR,
    }
    return {f"noise_{name}": value for name, value in values.items()}
