"""Peaks and boundaries of a Q8 envelope."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.segment.paper.envelope import peaks as reference
from ....arith import Constants
from ..search.contour import BITS

THRESHOLD_Q8 = round(reference.THRESHOLD * 2**BITS)
HEIGHT_CAP_Q8, OFFSET_Q8 = reference.HEIGHT_CAP << BITS, reference.OFFSET << BITS


def peaks(envelope_q8: Ints) -> Ints:
    """The candidates, as `pairing` takes them."""
    seen, windows_q8 = reference.find_peaks(envelope_q8, THRESHOLD_Q8)
    heights_q8 = windows_q8[:, reference.REACH]
    inside = windows_q8 > THRESHOLD_Q8 + (heights_q8[:, None] >> 2)
    return reference.candidates(seen, inside, np.minimum(heights_q8, HEIGHT_CAP_Q8) + OFFSET_Q8)


def c_constants() -> Constants:
    return {
        "peaks_spacing": reference.SPACING,
        "peaks_reach": reference.REACH,
        "peaks_tail": reference.TAIL,
        "peaks_threshold_q8": THRESHOLD_Q8,
        "peaks_height_cap_q8": HEIGHT_CAP_Q8,
        "peaks_offset_q8": OFFSET_Q8,
    }
