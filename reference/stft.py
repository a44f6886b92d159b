"""The short-time Fourier transform that every spectral stage shares."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import RATE
from .arrays import Complexes, Floats, Number
from .rfft import rfft


@dataclass(frozen=True)
class Framing:
    """A Hann window's length and hop, as times so that they hold at any rate."""

    window_s: float
    hop_s: float

    def window(self, rate: float = RATE) -> int:
        return round(self.window_s * rate)

    def hop(self, rate: float = RATE) -> int:
        return round(self.hop_s * rate)

    def size(self, rate: float = RATE) -> int:
        """The FFT length: the power of two that holds the window."""
        return 1 << (self.window(rate) - 1).bit_length()

    def bins(self, rate: float = RATE) -> int:
        return self.size(rate) // 2 + 1


PAPER = Framing(window_s=0.020, hop_s=0.005)
"""Ramos et al. use windows of 20 ms that overlap by 75%."""

DEFAULT = Framing(window_s=0.030, hop_s=0.010)
"""This needs half the frames of `PAPER`, and its bins are sharper.

Its squared windows sum to a constant, so that audio can be rebuilt from its spectra.
"""


def hann(length: int) -> Floats:
    """The periodic Hann window."""
    return 0.5 - 0.5 * np.cos(2 * np.pi * np.arange(length) / length)


def frames(x: NDArray[Number], window: int, hop: int) -> NDArray[Number]:
    """One row per whole hop: row k ends at sample (k + 1) * hop, with zeros before the start."""
    padded = np.concatenate([np.zeros(window, x.dtype), x])
    return np.lib.stride_tricks.sliding_window_view(padded, window)[hop::hop]


def stft(x: Floats, framing: Framing = DEFAULT, rate: float = RATE) -> Complexes:
    """Spectra of Hann-windowed `frames`, one row each."""
    window = framing.window(rate)
    return rfft(frames(x, window, framing.hop(rate)) * hann(window), framing.size(rate))


def overlap_add(rows: NDArray[Number], hop: int, length: int) -> NDArray[Number]:
    """The first `length` samples of the sum of `rows`, each placed where `frames` took it."""
    overlap = rows.shape[1] // hop
    hops = np.zeros((max(len(rows), length // hop) + overlap, hop), rows.dtype)
    for number in range(overlap):
        hops[number : number + len(rows)] += rows[:, number * hop : (number + 1) * hop]
    return hops[overlap - 1 :].ravel()[:length]
