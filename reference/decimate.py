"""Filtering with a drop in rate, and the filter that takes 4 kHz to 2 kHz."""

from . import RATE
from .arrays import Floats
from .fir import fir, low_pass

HALF_RATE = RATE // 2

HALF_BAND = low_pass(23, HALF_RATE / 2, RATE)
"""This filter is flat within 0.1 dB up to 700 Hz, and 40 dB down from 1300 Hz."""

LAG = 5
"""The output samples by which `HALF_BAND` delays."""


def decimate(x: Floats, taps: Floats = HALF_BAND, factor: int = 2) -> Floats:
    """The causal filter's output at the last sample of every `factor`."""
    return fir(x, taps)[factor - 1 :: factor]
