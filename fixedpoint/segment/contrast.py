"""The default segmenter's features in Q8."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment.contrast import (
    BANDS,
    FEATURES,
    FRAMES,
    MEAN_SHIFT,
    SHAPE_BANDS,
    STEP,
)
from ..arith import Constants, round_shift
from ..bands import BITS

MEAN_BITS = 16


def running_mean(x_q16: Ints, shift: int) -> Ints:
    """Takes Q16 and gives Q8. Each move is rounded down."""
    means_q16 = x_q16.copy()
    for step in range(1, len(x_q16)):
        error_q16 = x_q16[step] - means_q16[step - 1]
        means_q16[step] = means_q16[step - 1] + (error_q16 >> min(step.bit_length(), shift))
    return round_shift(means_q16, MEAN_BITS - BITS)


def contrast(levels: Ints) -> Ints:
    """Each step's row holds both frames' levels less the running means, then the means' shape."""
    whole = levels[: len(levels) // FRAMES * FRAMES, :BANDS]
    first, second = whole[0::FRAMES], whole[1::FRAMES]
    means = running_mean((first + second) << (MEAN_BITS - BITS - 1), MEAN_SHIFT)
    shape = means - means[:, :SHAPE_BANDS].sum(axis=1, keepdims=True) // SHAPE_BANDS
    return np.hstack([first - means, second - means, shape])


def c_constants() -> Constants:
    return {
        "contrast_bands": BANDS,
        "contrast_features": FEATURES,
        "contrast_step": STEP,
        "contrast_shape_bands": SHAPE_BANDS,
        "contrast_mean_bits": MEAN_BITS,
        "contrast_mean_shift": MEAN_SHIFT,
    }
