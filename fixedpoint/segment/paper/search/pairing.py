"""Possible beats with Q8 scores."""

from .....reference.arrays import Ints
from .....reference.segment.paper.search import pairing as reference
from ....arith import Constants
from ....units import Q8


def pair(candidates: Ints, frames_q8: Ints) -> Ints:
    return reference.pair(candidates, frames_q8, Q8)


def c_constants() -> Constants:
    return {
        "pairing_min_spacing": reference.MIN_SPACING,
        "pairing_min_gap": reference.MIN_GAP,
        "pairing_max_gap": reference.MAX_GAP,
        "pairing_most_per_sound": reference.MOST_PER_SOUND,
        "pairing_loudness_cap_q8": reference.LOUDNESS_CAP * Q8.one,
        "pairing_pitch_cap_q8": reference.PITCH_CAP * Q8.one,
        "pairing_loudness_weight": reference.LOUDNESS_WEIGHT,
        "pairing_pitch_weight": reference.PITCH_WEIGHT,
        "pairing_length_weight": reference.LENGTH_WEIGHT,
        "pairing_weight_bits": reference.WEIGHT_BITS,
    }
