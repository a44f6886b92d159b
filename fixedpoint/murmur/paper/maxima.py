"""The spectrogram maxima in Q8."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.murmur.paper.maxima import (
    BINS,
    EVERY,
    FIRST_BIN,
    FLOOR,
    HEAD,
    LAG,
    PARTS,
    part_maxima,
)
from ...arith import Constants
from ...logexp import log2_q8

BITS = 8


def maxima(spectra: Ints, intervals: Ints) -> Ints:
    """The reference's records, from rows of the STFT."""
    used = spectra[EVERY - 1 :: EVERY]
    bins = used[:, 2 * FIRST_BIN : 2 * BINS]
    power = bins[:, 0::2] ** 2 + bins[:, 1::2] ** 2
    peaks = log2_q8(power.max(axis=1)) + (used[:, -1] << (BITS + 1))
    records, backgrounds = part_maxima(np.maximum(peaks, FLOOR << BITS), intervals)
    return np.hstack([records[:, :HEAD], records[:, HEAD:] - backgrounds])


def c_constants() -> Constants:
    return {
        "maxima_bits": BITS,
        "maxima_parts": PARTS,
        "maxima_every": EVERY,
        "maxima_lag": LAG,
        "maxima_first_bin": FIRST_BIN,
        "maxima_bins": BINS,
        "maxima_floor_q8": FLOOR << BITS,
    }
