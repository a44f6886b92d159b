"""The running mean, and a sliding window over the latest values."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Number
from .stft import frames

MEAN_SHIFT = 7
"""A settled mean moves by 2**-MEAN_SHIFT of its error, so it follows about 1.3 s of frames."""


def running_mean(x: Floats) -> Floats:
    """A leaky mean. Its gain starts near 1/n, so that the first values do not linger."""
    mean, means = 0.0, []
    for count, value in enumerate(x.tolist()):
        mean += (value - mean) / 2 ** min(count.bit_length(), MEAN_SHIFT)
        means.append(mean)
    return np.array(means, np.float64)


def latest(x: NDArray[Number], size: int) -> NDArray[Number]:
    """Gives each value of `x` a row of the `size` that end with it. Zeros precede the first."""
    return frames(x, size, 1)
