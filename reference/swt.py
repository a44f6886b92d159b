"""The stationary wavelet transform as a causal filter bank, for any wavelet of PyWavelets."""

import numpy as np

from ..common.errors import StethosError
from .arrays import Floats
from .fir import fir


def filters(wavelet: str) -> Floats:
    """The low-pass and the high-pass analysis filter, one a row, with a passband gain of 1."""
    import pywt  # Not at the top, because every command's start-up would pay for it.

    try:
        bank = pywt.Wavelet(wavelet)
    except ValueError as error:
        raise StethosError(f"{wavelet!r} is not a discrete wavelet of PyWavelets") from error
    return np.asarray(np.array([bank.dec_lo, bank.dec_hi]) / np.sqrt(2))


def with_holes(taps: Floats, stride: int) -> Floats:
    """`taps` set `stride` samples apart."""
    spread = np.zeros((len(taps) - 1) * stride + 1)
    spread[::stride] = taps
    return spread


def swt(x: Floats, pair: Floats, levels: int) -> Floats:
    """One row per sample: the details from level 1 up, then the last approximation.

    `pair` is from `filters`. A column equals that of `pywt.swt(x, norm=True)` but for its `lag`,
    and for starting from rest where PyWavelets wraps around.
    """
    low, high = pair
    columns = []
    for level in range(levels):
        columns.append(fir(x, with_holes(high, 2**level)))
        x = fir(x, with_holes(low, 2**level))
    return np.column_stack([*columns, x])


def lag(taps: int, level: int) -> int:
    """The samples by which `level`, counted from 1, is behind `pywt.swt`."""
    return taps // 2 * ((1 << level) - 1)
