"""The canceller's spectra. Only a long window can separate heart from lung below 100 Hz."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats, Number
from ..stft import frames, hann

SIZE, HOP = 256, 64
OVERLAP = SIZE // HOP

AHEAD = 4
"""A frame's masks depend on this many later frames."""

WINDOW = hann(SIZE)


def all_frames(x: NDArray[Number]) -> NDArray[Number]:
    """Frames of `x` and of the zeros after it, until `AHEAD` frames have held none of `x`."""
    return frames(np.pad(x, (0, -len(x) % HOP + (OVERLAP - 1 + AHEAD) * HOP)), SIZE, HOP)


def spectra(x: Floats) -> Complexes:
    """One row of bins for each of `all_frames`."""
    return np.fft.rfft(all_frames(x) * WINDOW)
