"""The canceller's spectra. Each frame is cut to 16 bits after its window."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.lung.lung_spectrum import AHEAD, HOP, OVERLAP, SIZE, WINDOW, all_frames
from .. import dc
from ..arith import Constants, mul_32x16, q15, signed_bits
from ..rfft import rfft

WINDOW_Q15 = q15(WINDOW)


def spectra(x_q13: Ints) -> Ints:
    """Rows of `rfft.rfft`, from the output of `dc.remove_dc`."""
    frames_q13 = all_frames(x_q13)
    shift = np.maximum(signed_bits(frames_q13) - 16, 0)
    rows = rfft(mul_32x16(frames_q13, WINDOW_Q15) >> shift[:, None], SIZE)
    rows[:, -1] += shift - (dc.BITS - 1)
    return rows


def c_constants() -> Constants:
    return {
        "lung_size": SIZE,
        "lung_hop": HOP,
        "lung_overlap": OVERLAP,
        "lung_ahead": AHEAD,
        "lung_window_q15": WINDOW_Q15.astype(np.int16),
    }
