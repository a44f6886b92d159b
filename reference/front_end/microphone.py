"""The front end's filter, which brings a sound from a microphone's sample rate down to `RATE`."""

from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import RATE
from ..arrays import Floats

RATES = (8000, 16000, 16125, 32000, 44100, 48000)
"""16,125 Hz is the nominal rate of the nRF52832's PDM peripheral, whose true one is 16,129 Hz."""

SPAN_S = 0.004
KAISER_BETA = 6.2
"""With the span, this leaves the band flat to 1.5 kHz and 60 dB down from 2.5 kHz."""


def ratio(rate: int) -> Fraction:
    """Input samples per output sample. The denominator is the number of filter phases."""
    return Fraction(rate, RATE)


def reach(rate: int) -> int:
    """The inputs after an output's own time that it needs: half the filter, or none at `RATE`."""
    return 0 if rate == RATE else round(SPAN_S * rate / 2)


def outputs_ready(inputs: int, rate: int) -> int:
    """How many outputs the first `inputs` samples of a longer recording complete."""
    return max(-((reach(rate) - inputs) * RATE // rate), 0)


def taps(rate: int) -> Floats:
    """A windowed sinc, with a row for each place where an output can fall between two inputs."""
    half, phases = reach(rate), ratio(rate).denominator
    offsets = np.arange(1 - half, half + 1) - np.arange(phases)[:, None] / phases
    window = np.i0(KAISER_BETA * np.sqrt(1 - (offsets / half) ** 2))
    rows = np.sinc(offsets * RATE / rate) * window
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))


def to_firmware_rate(x: Floats, rate: int) -> Floats:
    """Resample `x`, which is held level beyond both ends. Output k is the sound at k / 4000 s."""
    if rate == RATE or len(x) == 0:
        return x
    rows, (step, phases) = taps(rate), ratio(rate).as_integer_ratio()
    length = rows.shape[1]
    windows = sliding_window_view(np.pad(x, (length // 2 - 1, length // 2), "edge"), length)
    y = np.empty(-(-len(x) * phases // step))
    for first in range(phases):
        start, phase = divmod(first * step, phases)
        y[first::phases] = windows[start::step] @ rows[phase]
    return y
