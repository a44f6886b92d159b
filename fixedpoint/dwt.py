"""One level of the discrete wavelet transform, on 32-bit values with Q15 taps."""

import numpy as np
import pywt

from ..reference.arrays import Ints
from ..reference.dwt import WAVELET
from .arith import Constants, mul_32x16, q15, wide

FILTERS_Q15 = q15(pywt.Wavelet(WAVELET).filter_bank)
"""The rows are the analysis low-pass and high-pass, then the synthesis low-pass and high-pass."""

TAPS = FILTERS_Q15.shape[1]


def _convolve(x: Ints, taps_q15: Ints, step: int = 1) -> Ints:
    """Every `step`-th output that needs no value outside `x`."""
    windows = np.lib.stride_tricks.sliding_window_view(x, len(taps_q15), axis=-1)[..., ::step, :]
    return np.asarray(mul_32x16(2 * wide(windows), taps_q15[::-1]).sum(axis=-1))


def dwt(x: Ints) -> tuple[Ints, Ints]:
    """The approximation and the details of each row, whose values are within 2**29."""
    mirrored = x[..., np.pad(np.arange(x.shape[-1]), (TAPS - 2, TAPS - 1), "symmetric")]
    return _convolve(mirrored, FILTERS_Q15[0], 2), _convolve(mirrored, FILTERS_Q15[1], 2)


def idwt(approximation: Ints, details: Ints | None = None) -> Ints:
    """The inverse of `dwt`."""
    *rows, count = approximation.shape
    x = np.zeros((*rows, 2 * count - TAPS + 2), np.int64)
    for part, taps_q15 in zip((approximation, details), FILTERS_Q15[2:], strict=True):
        if part is not None:
            x[..., 0::2] += _convolve(part, taps_q15[0::2])
            x[..., 1::2] += _convolve(part, taps_q15[1::2])
    return x


def c_constants() -> Constants:
    return {"bior55_taps": TAPS, "bior55_filters_q15": FILTERS_Q15.ravel().astype(np.int16)}
