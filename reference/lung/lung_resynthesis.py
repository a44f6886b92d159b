"""Turns the canceller's spectra back into sound: the input, less a fraction of each bin."""

import numpy as np

from ..arrays import Complexes, Floats
from ..stft import overlap_add
from .lung_spectrum import AHEAD, HOP, SIZE, WINDOW

OVERLAP_GAIN = float(WINDOW @ WINDOW / HOP)
"""Frames that were windowed twice add up to the signal times this."""


def remove(x: Floats, spectra: Complexes, masks: Floats) -> Floats:
    """`x` less `masks` of its `spectra`. They cover the first bins of the frames that hold `x`."""
    heart = spectra[:-AHEAD, : masks.shape[1]] * masks
    return x - overlap_add(np.fft.irfft(heart, SIZE) * WINDOW / OVERLAP_GAIN, HOP, len(x))
