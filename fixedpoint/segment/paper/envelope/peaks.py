"""Peaks and boundaries of a Q8 envelope."""

from .....reference.arrays import Ints
from .....reference.segment.paper.envelope import peaks as reference
from ....arith import Constants
from ....units import Q8


def peaks(envelope_q8: Ints) -> Ints:
    return reference.peaks(envelope_q8, Q8)


def c_constants() -> Constants:
    return {
        "peaks_spacing": reference.SPACING,
        "peaks_reach": reference.REACH,
        "peaks_tail": reference.TAIL,
        "peaks_threshold_q8": reference.threshold(Q8),
        "peaks_height_cap_q8": reference.HEIGHT_CAP * Q8.one,
        "peaks_offset_q8": reference.OFFSET * Q8.one,
    }
