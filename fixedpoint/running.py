"""The running mean in integers. It rounds down, so callers give it spare fraction bits."""

import numpy as np

from ..reference.arrays import Ints
from ..reference.running import MEAN_SHIFT
from .arith import Constants


def running_mean(x: Ints) -> Ints:
    """A leaky mean. Its gain starts near 1/n, so that the first values do not linger."""
    mean, means = 0, []
    for count, value in enumerate(x.tolist()):
        mean += (value - mean) >> min(count.bit_length(), MEAN_SHIFT)
        means.append(mean)
    return np.array(means, np.int64)


def c_constants() -> Constants:
    return {"running_mean_shift": MEAN_SHIFT}
