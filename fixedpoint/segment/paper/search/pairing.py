"""Possible beats with Q8 scores."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.segment.paper.search import pairing as reference
from .....reference.segment.paper.search.contour import LAG
from ....arith import Constants
from .contour import BITS

LOUDNESS_CAP_Q8, PITCH_CAP_Q8 = reference.LOUDNESS_CAP << BITS, reference.PITCH_CAP << BITS


def pair(candidates: Ints, frames_q8: Ints) -> Ints:
    """Every possible beat, in the order of its S2 and then of its S1."""
    peak, before, after, score_q8, known = candidates.T
    first, second = reference.possible_pairs(peak)
    _, loudness, pitch, brightness = frames_q8[peak + LAG].T
    loudness, length = loudness.clip(-LOUDNESS_CAP_Q8, LOUDNESS_CAP_Q8), (before + after) << BITS
    cues_q8 = (
        reference.LOUDNESS_WEIGHT * (loudness[first] + loudness[second])
        + reference.PITCH_WEIGHT * (pitch[second] - pitch[first]).clip(-PITCH_CAP_Q8, PITCH_CAP_Q8)
        + reference.LENGTH_WEIGHT * (length[first] - length[second])
    )
    return np.column_stack(
        [
            candidates[first, reference.SOUND],
            candidates[second, reference.SOUND],
            np.minimum(score_q8[first], score_q8[second]) + (cues_q8 >> reference.WEIGHT_BITS),
            (brightness[first] + brightness[second]) >> 1,
            known[second],
        ]
    )


def c_constants() -> Constants:
    return {
        "pairing_min_spacing": reference.MIN_SPACING,
        "pairing_min_gap": reference.MIN_GAP,
        "pairing_max_gap": reference.MAX_GAP,
        "pairing_most_per_sound": reference.MOST_PER_SOUND,
        "pairing_loudness_cap_q8": LOUDNESS_CAP_Q8,
        "pairing_pitch_cap_q8": PITCH_CAP_Q8,
        "pairing_loudness_weight": reference.LOUDNESS_WEIGHT,
        "pairing_pitch_weight": reference.PITCH_WEIGHT,
        "pairing_length_weight": reference.LENGTH_WEIGHT,
        "pairing_weight_bits": reference.WEIGHT_BITS,
    }
