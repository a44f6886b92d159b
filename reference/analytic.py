"""The analytic signal of the murmur band, at half the input's rate."""

import numpy as np

from . import RATE
from .arrays import Complexes, Floats
from .stft import frames

LENGTH = 96
DECIMATION = 2
BAND_HZ = (110, 890)
"""The gain is a half at these edges. A quadratic distribution would spread lower rumble widely."""


def _taps() -> Complexes:
    """A Kaiser-windowed low-pass, moved up to the band's centre, with no gain at 0 Hz."""
    time = (np.arange(LENGTH) - (LENGTH - 1) / 2) / RATE
    window, (low, high) = np.kaiser(LENGTH, 6.0), BAND_HZ
    low_pass = window * np.sinc((high - low) * time)
    taps = low_pass / low_pass.sum() * np.exp(-1j * np.pi * (low + high) * time)
    return np.asarray(taps - window * taps.sum() / window.sum())


TAPS = _taps()
"""The oldest sample's tap is first. A tone of amplitude 2 in the band comes out with modulus 1."""


def analytic(x: Floats) -> Complexes:
    """One value for every two samples, (LENGTH - 1) / 2 samples late."""
    return np.asarray(frames(x, LENGTH, DECIMATION) @ TAPS)
