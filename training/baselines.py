"""What an engineer would try first. The denoiser and the canceller are scored against these."""

from functools import cache

import numpy as np
import pywt
import scipy

from ..reference import RATE
from ..reference.arrays import Floats


def wavelet_shrinkage(x: Floats, sigma: float) -> Floats:
    """Pull five levels of db6 details towards zero by 1.5 times the true noise level `sigma`."""
    levels = pywt.wavedec(x, "db6", level=5)
    for details in levels[1:]:
        details -= details.clip(-1.5 * sigma, 1.5 * sigma)
    return np.asarray(pywt.waverec(levels, "db6")[: len(x)])


def high_pass(x: Floats, cutoff_hz: float, rate: float = RATE) -> Floats:
    """A fourth-order Butterworth filter, run forwards and then backwards."""
    return np.asarray(scipy.signal.sosfiltfilt(_high_pass_sections(cutoff_hz, rate), x))


@cache
def _high_pass_sections(cutoff_hz: float, rate: float) -> Floats:
    return np.asarray(scipy.signal.butter(4, cutoff_hz, "highpass", fs=rate, output="sos"))
