"""The energy contour in Q8."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.running import latest
from .....reference.segment.paper.search import contour as reference
from .... import decimate
from ....arith import Constants, quantise, round_shift
from ....logexp import log2_wide_q8
from ....running import running_mean

SAMPLE_BITS = 8
FLOOR_Q16 = int(quantise(reference.FLOOR, 2 * SAMPLE_BITS))


def _band(x_q8: Ints, width: int) -> Ints:
    step = quantise(reference.haar_step(width))
    return np.asarray((latest(x_q8, len(step)) @ step[::-1]) >> width.bit_length())


def contour(x: Ints) -> Ints:
    """One row per frame of the 2 kHz signal. Every value is within 41 in size."""
    x_q8 = x >> (decimate.BITS - SAMPLE_BITS)
    energies_q16 = FLOOR_Q16 + reference.energies(_band(x_q8, w) for w in reference.WIDTHS)
    level, upper, top, lower = log2_wide_q8(energies_q16) - (2 * SAMPLE_BITS << 8)
    mean = round_shift(running_mean(level << 8), 8)
    return np.column_stack([level, level - mean, upper - lower, top - lower])


def c_constants() -> Constants:
    return {
        "contour_frame": reference.FRAME,
        "contour_frame_rate": reference.FRAME_RATE,
        "contour_hop": reference.HOP,
        "contour_window": reference.WINDOW,
        "contour_bands": len(reference.WIDTHS),
        "contour_widest": reference.WIDTHS[-1],
        "contour_lag": reference.LAG,
        "contour_sample_bits": SAMPLE_BITS,
        "contour_floor_q16": FLOOR_Q16,
    }
