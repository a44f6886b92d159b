"""The number formats in which the murmur detectors hold heart cycles."""

from ...reference.murmur.cycles import (
    BANDS,
    HISTORY,
    HOP,
    LEAST_RANGE,
    LENGTH_UNIT,
    PERIOD,
    STFT_LAG,
)
from ..arith import Constants

BITS = 2
"""A cycle's levels have steps of 0.75 dB, far less than they change from one cycle to the next."""

MEAN_BITS = 8
"""The fraction bits of a mean over cycles."""

LEAST_RANGE_SUM = round(LEAST_RANGE * (BANDS << BITS))
"""`LEAST_RANGE` for a level that is summed over the bands."""


def c_constants() -> Constants:
    return {
        "cycles_bits": BITS,
        "cycles_mean_bits": MEAN_BITS,
        "cycles_bands": BANDS,
        "cycles_hop": HOP,
        "cycles_length_unit": LENGTH_UNIT,
        "cycles_history": HISTORY,
        "cycles_stft_lag": STFT_LAG,
        "cycles_period": PERIOD,
        "cycles_least_range": LEAST_RANGE_SUM,
    }
