"""The murmur verdict, with its score in Q10 and its probability in Q15."""

import numpy as np

from ...reference.arrays import Floats, Ints
from ...reference.murmur.verdict import (
    CLASSES,
    FEWEST_CYCLES,
    GRADES,
    PRIOR,
    PROBABILITY,
    REASONS,
    SCORE,
    SCORE_LIMIT,
    VERDICTS,
)
from ..arith import Constants, quantise
from ..logexp import exp2_negative_q16
from ..models.model import SCORE_BITS

PROBABILITY_BITS = 15
PRIOR_Q10 = int(quantise(PRIOR, SCORE_BITS))
SCORE_LIMIT_Q10 = SCORE_LIMIT << SCORE_BITS
LOG2_E_Q14 = round(2**14 / np.log(2))


def probability(scores_q10: Ints) -> Ints:
    """The logistic function, from 0 to 2**15."""
    size_q10 = np.minimum(np.abs(scores_q10), SCORE_LIMIT_Q10)
    likelier = 2**31 // (2**16 + exp2_negative_q16((size_q10 * LOG2_E_Q14) >> 8))
    return np.where(scores_q10 < 0, 2**PROBABILITY_BITS - likelier, likelier)


def to_float(records: Ints) -> Floats:
    values = records.astype(np.float64)
    values[:, [SCORE, PROBABILITY]] /= [2**SCORE_BITS, 2**PROBABILITY_BITS]
    return values


def c_constants() -> Constants:
    verdicts = {f"murmur_{name}": number for number, name in enumerate(VERDICTS)}
    classes = {f"murmur_{name.replace('-', '_')}": n for n, name in enumerate(CLASSES, 1)}
    return {
        **verdicts,
        **classes,
        **{f"murmur_{name}": n for names in (REASONS, GRADES) for n, name in enumerate(names, 1)},
        "murmur_fewest_cycles": FEWEST_CYCLES,
        "murmur_prior_q10": PRIOR_Q10,
        "murmur_score_limit_q10": SCORE_LIMIT_Q10,
        "murmur_log2_e_q14": LOG2_E_Q14,
    }
