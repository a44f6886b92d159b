"""The goodness of fit on the grid of widths, with 16-bit vectors and 32-bit inner products."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.segment.paper import mixture as reference
from ....reference.segment.paper.mixture import GRID, WIDTHS
from ....reference.segment.paper.search.pairing import SCORE
from ...arith import Constants, quantise, quotient, round_shift
from ...logexp import log2_q8
from .search.contour import BITS

REACH = 15
"""From this many frames away on, every Gaussian rounds to 0."""

BELLS_Q12 = quantise(np.exp(-((np.arange(REACH + 1) / WIDTHS[:, None]) ** 2)), 12)
FLOOR_SHIFT = -int(np.log2(reference.ERROR_FLOOR))
HEIGHT_CAP_Q8, WIDTH_WEIGHT_Q8, OFFSET_Q8 = (
    round(value * 2**BITS)
    for value in (reference.HEIGHT_CAP, reference.WIDTH_WEIGHT, reference.OFFSET)
)


def _without_line(rows: Ints) -> Ints:
    length = rows.shape[-1]
    time = 2 * np.arange(length) - (length - 1)
    slopes_q8 = quotient((rows @ time) << 8, time @ time)
    means = rows.sum(axis=-1) // length
    return np.asarray(rows - means[..., None] - round_shift(slopes_q8[..., None] * time, 8))


def score_beats(beats: Ints, frames_q8: Ints) -> Ints:
    """The beats with their sounds' extents, and with the fit in their scores."""
    scored = beats.copy()
    for which, levels_q8 in reference.spans(beats, frames_q8):
        length = levels_q8.shape[1]
        wanted_q6 = _without_line(levels_q8 >> 2)
        bells_q12 = _without_line(BELLS_Q12[:, np.abs(reference.distances(length)).clip(0, REACH)])
        first, second = bells_q12[GRID[:, 0], 0], bells_q12[GRID[:, 1], 1]
        # The normal equations of the two heights, solved by Cramer's rule.
        a, b, c = ((u * v).sum(axis=1) for u, v in ((first, first), (second,) * 2, (first, second)))
        p, q = wanted_q6 @ first.T, wanted_q6 @ second.T
        heights_q8 = quotient(np.array([p * b - q * c, q * a - p * c]), (a * b - c * c) >> 14)
        explained_q12 = (heights_q8[0] * p + heights_q8[1] * q) >> 14
        best, each = explained_q12.argmax(axis=1), np.arange(len(which))

        plain_q12 = (wanted_q6**2).sum(axis=1) + (length << (12 - FLOOR_SHIFT))
        left_q12 = np.maximum(plain_q12 - explained_q12[each, best], 0) + (plain_q12 >> FLOOR_SHIFT)
        lower_q8 = np.minimum(heights_q8.min(axis=0)[each, best], HEIGHT_CAP_Q8)
        gains_q8 = (log2_q8(plain_q12) - log2_q8(left_q12) + lower_q8) >> 1
        gains_q8 += WIDTH_WEIGHT_Q8 * (GRID[best, 0] - GRID[best, 1]) + OFFSET_Q8
        reference.set_extents(scored, which, GRID[best])
        scored[which, SCORE] += gains_q8
    return scored


def c_constants() -> Constants:
    return {
        "mixture_margin": reference.MARGIN,
        "mixture_widths": len(WIDTHS),
        "mixture_reach": REACH,
        "mixture_floor_shift": FLOOR_SHIFT,
        "mixture_height_cap_q8": HEIGHT_CAP_Q8,
        "mixture_width_weight_q8": WIDTH_WEIGHT_Q8,
        "mixture_offset_q8": OFFSET_Q8,
        "mixture_bells_q12": BELLS_Q12.astype(np.int16),
        "mixture_extents": reference.EXTENTS.astype(np.uint8),
    }
