"""Normalised average Shannon energy in Q8, worked in logarithms so that nothing is divided."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.running import latest
from .....reference.segment.paper.envelope import shannon as reference
from ....arith import Constants, quantise, round_shift
from ....logexp import exp2_negative_q16, log2_q8
from ....running import running_mean
from . import details

FLOOR = 1 << (details.BITS + reference.FLOOR)
PEAK_FLOOR_Q8 = (details.BITS + reference.PEAK_FLOOR) << 8
DECAY_Q8 = int(quantise(reference.DECAY, 8))
HEADROOM_Q8 = int(quantise(reference.HEADROOM, 8))
VARIANCE_FLOOR_Q24 = int(quantise(reference.VARIANCE_FLOOR, 24))


def shannon_energy(x: Ints) -> Ints:
    """One value per frame of the details, within 12 in size."""
    level_q8 = log2_q8(np.maximum(np.abs(x), FLOOR))
    fall_q8 = DECAY_Q8 * np.arange(len(x))
    peak_q8 = np.maximum(np.maximum.accumulate(level_q8 + fall_q8) - fall_q8, PEAK_FLOOR_Q8)
    depth_q8 = 2 * (peak_q8 - level_q8) + HEADROOM_Q8
    terms_q12 = (depth_q8 * exp2_negative_q16(depth_q8 << 8)) >> 12
    energy_q12 = latest(terms_q12, reference.WINDOW).sum(axis=1)[reference.frame_ends(len(x))]
    deviation_q12 = energy_q12 - round_shift(running_mean(energy_q12 << 8), 8)
    variance_q24 = running_mean(deviation_q12**2) + VARIANCE_FLOOR_Q24
    below_16_q16 = (4 << 16) + (log2_q8(variance_q24) << 7) - (log2_q8(np.abs(deviation_q12)) << 8)
    return np.asarray(np.sign(deviation_q12) * (exp2_negative_q16(below_16_q16) >> 4))


def c_constants() -> Constants:
    return {
        "shannon_window": reference.WINDOW,
        "shannon_lag": reference.LAG,
        "shannon_floor": FLOOR,
        "shannon_peak_floor_q8": PEAK_FLOOR_Q8,
        "shannon_decay_q8": DECAY_Q8,
        "shannon_headroom_q8": HEADROOM_Q8,
        "shannon_variance_floor_q24": VARIANCE_FLOOR_Q24,
    }
