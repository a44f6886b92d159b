"""The filters of the modes, and the crossfade from one to another."""

from functools import cache

import numpy as np
import scipy

from .. import RATE
from ..arrays import Floats
from ..biquad import biquad
from .controls import FADE, FRAME, Plan

LOW_CORNER_HZ, BELL_CORNER_HZ = 14, 250
"""These Butterworth corners leave 20 and 200 Hz within 1 dB."""

DIAPHRAGM_HZ, RIPPLE_DB = (104, 490), 0.1
"""This leaves 100 and 500 Hz within 1 dB, and their group delay below 6.5 ms."""

TREBLE_POLE = -0.13
"""It makes up for what the earpiece's interpolation takes from the top of the band."""

CROSSFADE = FADE * FRAME


@cache
def sections(mode: str) -> Floats:
    """SciPy's second-order sections. The first has a zero at DC."""
    if mode == "diaphragm":
        design = scipy.signal.cheby1(3, RIPPLE_DB, DIAPHRAGM_HZ, "bandpass", fs=RATE, output="sos")
        return np.array(design[::-1])
    high_pass = scipy.signal.butter(2, LOW_CORNER_HZ, "highpass", fs=RATE, output="sos")
    if mode == "bell":
        return np.vstack([high_pass, scipy.signal.butter(4, BELL_CORNER_HZ, fs=RATE, output="sos")])
    return np.vstack([high_pass, [1 - TREBLE_POLE, 0, 0, 1, -TREBLE_POLE, 0]])


def filter_modes(x: Floats, plan: Plan) -> Floats:
    """`x` through each mode of `plan` in its turn.

    A filter starts as if its first sample had always been there, so an offset is not heard.
    """
    y = np.zeros_like(x)
    for mode, span, crossfades in plan.mode_spans():
        new = biquad(x[span] - x[span][0], sections(mode))
        if crossfades:
            old = y[span][:CROSSFADE]
            new[:CROSSFADE] = old + (new[:CROSSFADE] - old) * np.arange(1, len(old) + 1) / CROSSFADE
        y[span] = new
    return np.where(np.repeat(plan.waiting, FRAME), 0, y)
