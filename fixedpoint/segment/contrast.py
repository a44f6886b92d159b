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
    mean_shift,
)
from ..arith import Constants, round_shift
from ..bands import BITS

MEAN_BITS = 16


def contrast(levels: Ints) -> Ints:
    """Each step's row holds both frames' levels less the running means, then the means' shape."""
    whole = levels[: len(levels) // FRAMES * FRAMES, :BANDS]
    first, second = whole[0::FRAMES], whole[1::FRAMES]
    fine = (first + second) << (MEAN_BITS - BITS - 1)
    for step in range(1, len(fine)):
        fine[step] = fine[step - 1] + ((fine[step] - fine[step - 1]) >> mean_shift(step))
    means = round_shift(fine, MEAN_BITS - BITS)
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
