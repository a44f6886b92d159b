"""The energy contour in Q8."""

import numpy as np

from .....reference.arrays import Ints
from .....reference.running import latest
from .....reference.segment.paper.search import contour as reference
from .....reference.segment.paper.search.contour import HOP, WINDOW
from .....reference.stft import frames
from .... import decimate
from ....arith import Constants, quantise, round_shift
from ....logexp import log2_wide_q8
from ....running import running_mean

BITS = 8
"""The contour has this many fraction bits, and so have all the scores of the papers' segmenters."""

SAMPLE_BITS = 8
FLOOR_Q16 = int(quantise(reference.FLOOR, 2 * SAMPLE_BITS))


def _energy_q16(x_q8: Ints, width: int) -> Ints:
    """The energy of one band in each frame's window."""
    step = quantise(reference.haar_step(width))
    band_q8 = (latest(x_q8, len(step)) @ step[::-1]) >> width.bit_length()
    return np.asarray(latest(frames(band_q8**2, HOP, HOP).sum(axis=1), WINDOW).sum(axis=1))


def contour(x: Ints) -> Ints:
    """One row per frame of the 2 kHz signal. Every value is within 41 in size."""
    x_q8 = x >> (decimate.BITS - SAMPLE_BITS)
    top, upper, middle, lower = (_energy_q16(x_q8, width) for width in reference.WIDTHS)
    energies_q16 = FLOOR_Q16 + np.array([upper + middle + lower, upper, top, lower])
    level, upper, top, lower = log2_wide_q8(energies_q16) - (2 * SAMPLE_BITS << 8)
    mean = round_shift(running_mean(level << 8), 8)
    return np.column_stack([level, level - mean, upper - lower, top - lower])


def c_constants() -> Constants:
    return {
        "contour_frame": reference.FRAME,
        "contour_frame_rate": reference.FRAME_RATE,
        "contour_hop": HOP,
        "contour_window": WINDOW,
        "contour_bands": len(reference.WIDTHS),
        "contour_widest": reference.WIDTHS[-1],
        "contour_lag": reference.LAG,
        "contour_sample_bits": SAMPLE_BITS,
        "contour_floor_q16": FLOOR_Q16,
    }
