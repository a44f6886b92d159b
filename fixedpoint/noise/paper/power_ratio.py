"""The features of Ramos et al. in Q12, from the slow track of every bin."""

from ....reference.arrays import Ints
from ....reference.noise.paper.modulation import STEPS
from ....reference.noise.paper.power_ratio import FLOOR_BITS, LEAST_POWER
from ... import magnitude
from ...arith import Constants, bit_length
from .imbalance import TOTAL_BITS, imbalance

LEAST_SUM = (LEAST_POWER * STEPS // 6) << (2 * magnitude.BITS)


def power_ratios(slow: Ints) -> Ints:
    """One row of features for every `STEPS` rows of slow tracks."""
    bins = slow.shape[1]
    power = slow[: len(slow) // STEPS * STEPS] ** 2
    sixths = power.reshape(-1, 6, STEPS // 6, bins).sum(axis=2).transpose(0, 2, 1)
    floor = (sixths.sum(axis=2).max(axis=1) >> FLOOR_BITS) // 6 + LEAST_SUM
    sixths = sixths + floor[:, None, None]
    return imbalance(sixths >> (bit_length(sixths.sum(axis=2, keepdims=True)) - TOTAL_BITS))


def c_constants() -> Constants:
    return {
        "power_ratio_floor_bits": FLOOR_BITS,
        "power_ratio_least_sum": LEAST_SUM,
    }
