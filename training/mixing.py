"""How noise is added to recordings, for training and for every reported figure."""

from functools import cache

import numpy as np
import scipy

from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Floats, Samples


def decibels_down(db: float) -> float:
    return float(10 ** (-db / 20))


def add_white_noise(x: Floats, snr_db: float, rng: np.random.Generator) -> Floats:
    """Add Gaussian noise whose power is `snr_db` below the variance of all of `x`."""
    return x + rng.normal(0, x.std() * decibels_down(snr_db), len(x))


def add_transient(frame: Floats, noise: Floats, snr_db: float, rng: np.random.Generator) -> Floats:
    """Add the loudest 0.3 to 1.5 s of `noise` somewhere, with the SNR over the whole frame."""
    length = min(int(rng.uniform(0.3, 1.5) * RATE), len(noise))
    running = np.cumsum(np.append(0, noise**2))
    loudest = int(np.argmax(running[length:] - running[:-length]))
    from_edge = np.minimum(np.arange(length), np.arange(length - 1, -1, -1))
    burst = noise[loudest:][:length] * (from_edge / (0.05 * length)).clip(max=1)
    burst *= decibels_down(snr_db) * np.sqrt(len(frame) * frame.var() / (burst @ burst or 1))
    before = int(rng.integers(len(frame) - length))
    return np.asarray(frame + np.pad(burst, (before, len(frame) - length - before)))


def add_sound(
    x: Floats, other: Floats | Samples, snr_db: float, rng: np.random.Generator
) -> Floats:
    """Add `other` from a random place, looped if it is short, with the SNR over all of `x`."""
    start = int(rng.integers(max(len(other) - len(x), 1)))
    added = other[(start + np.arange(len(x))) % len(other)].astype(np.float64)
    added -= added.mean()
    return np.asarray(x + added * (x.std() * decibels_down(snr_db) / (added.std() or 1)))


def lung_band(x: Floats) -> Floats:
    """What a stethoscope's lung setting passes: a fourth-order high-pass at 80 Hz."""
    return np.asarray(scipy.signal.sosfilt(_lung_band_sections(), x))


@cache
def _lung_band_sections() -> Floats:
    return np.asarray(scipy.signal.butter(4, 80, "highpass", fs=RATE, output="sos"))


def headroom(x: Floats) -> float:
    """The gain, at most 1, that keeps `x` within 16 bits."""
    return min(1.0, (FULL_SCALE - 1) / max(float(np.abs(x).max(initial=0)), 1.0))


def fit_16_bits(x: Floats) -> Samples:
    """Round counts to int16, turning them down first if they would clip."""
    return np.round(x * headroom(x)).astype(np.int16)
