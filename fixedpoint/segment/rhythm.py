"""The rhythm and the rate, from changes of period in Q10."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment import rhythm
from ...reference.segment.heart_rate import BPM, MINUTE, recent
from ...reference.segment.rhythm import COMPARED, IRREGULAR, MEMORY, PERIODS, RHYTHM, VERDICT
from ..arith import Constants, quantise
from . import heart_rate
from .heart_rate import PERIOD_BITS, heart_rates
from .viterbi import CONFIDENCE_BITS

CHANGE_BITS = 10
LARGEST_Q10 = int(quantise(rhythm.LARGEST_CHANGE, CHANGE_BITS))
IRREGULAR_Q10 = int(quantise(rhythm.IRREGULAR_CHANGE, CHANGE_BITS))
DOUBTFUL_Q8 = int(quantise(rhythm.DOUBTFUL_WEIGHT, heart_rate.BITS))
QUIET_Q6 = int(quantise(rhythm.QUIET, CONFIDENCE_BITS))

UNITS = np.append(heart_rate.UNITS, np.ones(RHYTHM, np.int64))


def rates_and_rhythms(judged: Ints) -> Ints:
    """Gives the reference's records, with the rate and the weight in Q8."""
    return rhythm.by_stretch(judged, _of_stretch)


def _of_stretch(rated: Ints) -> Ints:
    records = rhythm.with_longest(heart_rates(rated), rated, QUIET_Q6)
    changes_q18, total_q8, count = 0, 0, 0
    for number, lengths, weights_q8 in recent(records):
        if len(lengths) >= COMPARED:
            earlier, later = lengths[-4:-2], lengths[-2:]
            both_q10 = (np.abs(later - earlier) << CHANGE_BITS) // np.maximum(later, earlier)
            if count == MEMORY:
                changes_q18 -= changes_q18 // MEMORY
                total_q8 -= total_q8 // MEMORY
            weight_q8 = min(weights_q8[-1], weights_q8[-3])
            changes_q18 += weight_q8 * min(*both_q10, LARGEST_Q10)
            total_q8, count = total_q8 + weight_q8, min(count + 1, MEMORY)
        uneven, doubtful = changes_q18 > IRREGULAR_Q10 * total_q8, total_q8 < DOUBTFUL_Q8 * count
        verdict = rhythm.verdict_of(count, uneven, doubtful)
        records[number:, RHYTHM + VERDICT], records[number:, RHYTHM + PERIODS] = verdict, count
        if verdict == IRREGULAR and records[number, BPM]:
            period_q2 = (lengths.sum() << PERIOD_BITS) // len(lengths)
            records[number, BPM] = (MINUTE << (heart_rate.BITS + PERIOD_BITS)) // period_q2
    return records


def c_constants() -> Constants:
    return {
        **{f"rhythm_{name}": number for number, name in enumerate(rhythm.VERDICTS)},
        "rhythm_change_bits": CHANGE_BITS,
        "rhythm_compared": COMPARED,
        "rhythm_largest_q10": LARGEST_Q10,
        "rhythm_irregular_q10": IRREGULAR_Q10,
        "rhythm_doubtful_q8": DOUBTFUL_Q8,
        "rhythm_fewest": rhythm.FEWEST,
        "rhythm_quiet_q6": QUIET_Q6,
        "rhythm_memory": MEMORY,
    }
