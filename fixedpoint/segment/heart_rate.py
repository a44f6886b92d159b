"""Heart rate in beats per minute, in Q8."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment import heart_rate
from ...reference.segment.heart_rate import MINUTE, TRIM_TENTHS, periods, recent
from ..arith import Constants, quantise
from .viterbi import CONFIDENCE_BITS

BITS = 8
UNITS = np.array([1, 1 << BITS, 1, 1 << BITS])

PERIOD_BITS = 2
"""The mean period has this many fraction bits."""

SURE = 1 << CONFIDENCE_BITS
ENOUGH_Q8 = int(quantise(heart_rate.ENOUGH_WEIGHT, BITS))


def _rate_q8(lengths: Ints, weights_q8: Ints) -> int:
    """Beats per minute, from the weighted mean of the periods without the shortest and longest."""
    order, total = np.argsort(lengths), weights_q8.sum()
    edges = 10 * np.cumsum(np.append(0, weights_q8[order]))
    kept = np.diff(edges.clip(TRIM_TENTHS * total, (10 - TRIM_TENTHS) * total))
    period_q2 = (int(kept @ lengths[order]) << PERIOD_BITS) // int(kept.sum())
    return (MINUTE << (BITS + PERIOD_BITS)) // period_q2


def heart_rates(intervals: Ints) -> Ints:
    """Gives the reference's readings, with the rate and the weight in Q8."""
    # The sum of four confidences in Q6 is their mean in Q8.
    rows = [
        (time, 0, period, (int(confidences_q6.sum()) ** 2 >> BITS) + 1)
        for time, period, confidences_q6 in periods(intervals, SURE)
    ]
    readings = np.array(rows, np.int64).reshape(-1, 4)
    for number, lengths, weights_q8 in recent(readings):
        if weights_q8.sum() >= ENOUGH_Q8:
            readings[number, heart_rate.BPM] = _rate_q8(lengths, weights_q8)
    return readings


def c_constants() -> Constants:
    names = ("minute", "shortest", "longest", "fewest", "most", "lost", "trim_tenths")
    return {
        **{f"heart_rate_{name}": getattr(heart_rate, name.upper()) for name in names},
        "heart_rate_bits": BITS,
        "heart_rate_period_bits": PERIOD_BITS,
        "heart_rate_enough_q8": ENOUGH_Q8,
        "heart_rate_sure_q6": SURE,
    }
