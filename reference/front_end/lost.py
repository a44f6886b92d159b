"""Which stretches of the 4 kHz input were lost, and bridged by the front end.

The front end writes a fixed pattern into the two lowest bits of the samples that it bridges. So
the mark goes wherever the samples go, and the jobs need no second input. Real sound matches the
pattern for a whole `SPAN` about once in a hundred years.
"""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Number
from ..stft import DEFAULT

MARK = np.array([2, 0, 3, 3, 1, 0, 2, 1, 1, 3, 0, 0, 1, 2, 2, 3, 0, 3, 2, 1])
"""Sample n of a recording is marked if its two lowest bits are `MARK[n % SPAN]`."""

MARK_BITS = 2
SPAN = len(MARK)
HOP = DEFAULT.hop()


def marked(x: NDArray[Number]) -> NDArray[Number]:
    """`x`, which starts with a recording, with the mark on every sample."""
    return np.asarray(x - x % 2**MARK_BITS + np.resize(MARK, len(x)))


def lost_hops(x: NDArray[Number]) -> NDArray[Number]:
    """For each whole hop of 10 ms: 1 if either half of it is marked, or else 0."""
    x = x[: len(x) // HOP * HOP]
    halves = (x == marked(x)).reshape(-1, HOP // SPAN, SPAN).all(axis=2)
    return np.asarray(halves.any(axis=1), x.dtype)
