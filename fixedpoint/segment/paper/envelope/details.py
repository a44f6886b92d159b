"""The db6 details 4 and 5, from two decimating filters."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.segment.paper.envelope.details import FACTOR, approximation_taps, detail_taps
from .... import decimate
from ....arith import Constants, q15

APPROXIMATION_BITS = decimate.BITS - 1
BITS = decimate.BITS - 2


def approximation(x: Ints) -> Ints:
    """The level-3 approximation of the 2 kHz signal."""
    return decimate.decimate(x, q15(approximation_taps()), FACTOR)


def details(approximated: Ints) -> Ints:
    """The sum of details 4 and 5, within 2**29."""
    return decimate.decimate(approximated, q15(detail_taps()), 1)


def c_constants() -> Constants:
    return {
        "details_factor": FACTOR,
        "details_approximation_taps": len(approximation_taps()),
        "details_approximation_q15": q15(approximation_taps()).astype(np.int16),
        "details_band_taps": len(detail_taps()),
        "details_band_q15": q15(detail_taps()).astype(np.int16),
    }
