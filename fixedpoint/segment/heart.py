"""The evidence of a heart, in the Q6 of the segmenter's confidence."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment import heart
from ...reference.segment.heart import GONE, PAUSE, in_time, with_signals
from ...reference.states import UNKNOWN
from ..arith import Constants, quantise
from . import viterbi

STRENGTH_BITS = 8
SIGNAL_UNITS = np.array([1, 1, 1 << STRENGTH_BITS, 1])
UNITS = np.append(viterbi.UNITS, SIGNAL_UNITS)

FULL_Q6, NEUTRAL_Q6, STEADY_Q6, AUDIBLE_Q6 = quantise(
    np.array([heart.FULL, heart.NEUTRAL, heart.STEADY, heart.AUDIBLE]), viterbi.CONFIDENCE_BITS
).tolist()


def judged_intervals(rated: Ints) -> Ints:
    """Gives the reference's records, with the confidence in Q6 and the strength in Q8."""
    evidence_q6, totals = 0, []
    for (start, end, state, _, confidence_q6), steady in zip(rated, in_time(rated), strict=True):
        if state == UNKNOWN or end - start == PAUSE:
            evidence_q6 -= FULL_Q6 * (end - start) // GONE
        else:
            evidence_q6 += confidence_q6 - NEUTRAL_Q6
            evidence_q6 += STEADY_Q6 * (steady and confidence_q6 >= AUDIBLE_Q6)
        evidence_q6 = min(max(evidence_q6, 0), FULL_Q6)
        totals.append(evidence_q6)
    totals_q6 = np.array(totals, np.int64)
    strengths_q8 = (totals_q6 << STRENGTH_BITS) // FULL_Q6
    return with_signals(rated, strengths_q8, totals_q6 == 0, totals_q6 == FULL_Q6)


def c_constants() -> Constants:
    return {
        "heart_strength_bits": STRENGTH_BITS,
        "heart_full_q6": FULL_Q6,
        "heart_neutral_q6": NEUTRAL_Q6,
        "heart_steady_q6": STEADY_Q6,
        "heart_steady_within": heart.STEADY_WITHIN,
        "heart_audible_q6": AUDIBLE_Q6,
        "heart_gone": GONE,
        "heart_pause": PAUSE,
    }
