"""The typical heart cycle in Q8."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.murmur.cycles import AGEING, BANDS, PERIOD, find_cycles
from ....reference.murmur.legacy.equal_parts import LEVELS, QUIET
from ....reference.murmur.legacy.typical_cycle import (
    KEPT,
    PASSES,
    REACH,
    VALUES,
    in_state,
    reports,
)
from ....reference.states import DIASTOLE, SYSTOLE
from ...arith import Constants
from .. import cycles
from ..cycles import LEAST_RANGE_SUM
from .equal_parts import cut

BITS = cycles.MEAN_BITS

_UNIT = BANDS << cycles.BITS
"""One log2 step in a sum over the bands."""

AGEING_SAMPLES = round(1 / (AGEING * _UNIT * int(QUIET.sum())))


def lower_mean(cells_q2: Ints) -> Ints:
    cells, count = cells_q2 << (BITS - cycles.BITS), len(cells_q2)
    if not count:
        return np.zeros(VALUES, np.int64)
    estimate = mean = cells.sum(axis=0) // count
    for _ in range(PASSES):
        estimate = cells.clip(estimate - (REACH << BITS), estimate).sum(axis=0) // count
    excess = [in_state(mean - estimate, state) for state in (SYSTOLE, DIASTOLE)]
    return np.concatenate([estimate, *(parts.sum(axis=0) // len(parts) for parts in excess)])


def typical_cycles(bands_q8: Ints, intervals: Ints, lag: int) -> Ints:
    """The reference's records, with the values in Q8."""
    times = find_cycles(intervals, len(bands_q8), lag)
    cells, ends = cut(bands_q8, times, lag), times[:, -1]
    level = cells[:, :LEVELS].reshape(-1, len(QUIET), BANDS).sum(axis=2)
    sound, between = level[:, ~QUIET].max(axis=1), level[:, QUIET]
    ranks = (sound[:, None] - between).sum(axis=1) + ends // AGEING_SAMPLES
    clean = sound - between.min(axis=1) >= LEAST_RANGE_SUM
    chosen = reports(intervals, ends, cells, ranks, clean)
    return np.array([np.concatenate([head, lower_mean(held)]) for head, held in chosen])


def c_constants() -> Constants:
    return {
        "typical_bits": BITS,
        "typical_kept": KEPT,
        "typical_period": PERIOD,
        "typical_least_range": LEAST_RANGE_SUM,
        "typical_ageing_samples": AGEING_SAMPLES,
        "typical_passes": PASSES,
        "typical_reach_q8": REACH << BITS,
    }
