"""Band levels in Q8, kept within a range of their peaks."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment.peak_floor import DECAY, RANGE
from ..arith import Constants
from ..bands import BITS

RANGE_Q8, DECAY_Q8 = RANGE << BITS, round(DECAY * 2**BITS)


def peak_floor(levels_q8: Ints) -> Ints:
    """Raises each level to at least `RANGE_Q8` below its band's peak. Each row is a frame."""
    fallen_q8 = DECAY_Q8 * np.arange(len(levels_q8))[:, None]
    peaks_q8 = np.maximum.accumulate(levels_q8 + fallen_q8) - fallen_q8
    return np.asarray(np.maximum(levels_q8, peaks_q8 - RANGE_Q8))


def c_constants() -> Constants:
    return {"peak_floor_range_q8": RANGE_Q8, "peak_floor_decay_q8": DECAY_Q8}
