"""Javed et al.'s signal: details 4 and 5 of a db6 transform at 2 kHz, rebuilt and added.

They span 31 to 125 Hz, so they are rebuilt only as far as level 3, which runs at 250 Hz. Two
filters do it: one to the level-3 approximation, and one that takes the level-5 approximation away.
The second is the mean of decomposing and rebuilding at every shift, so nothing aliases in it.
"""

from functools import cache, reduce

import numpy as np

from ....arrays import Floats
from ....decimate import decimate
from ....swt import filters, with_holes

WAVELET = "db6"
FACTOR = 8
REACH = 15
"""The second filter's taps on each side of its centre. Those further out are below 0.001."""


def _low_pass(levels: int) -> Floats:
    low = filters(WAVELET)[0]
    return reduce(np.convolve, (with_holes(low, 2**level) for level in range(levels)))


@cache
def approximation_taps() -> Floats:
    return _low_pass(3)


@cache
def detail_taps() -> Floats:
    low = _low_pass(2)
    centre = len(low) - 1
    rebuilt = np.convolve(low, low[::-1])[centre - REACH : centre + REACH + 1]
    return np.asarray((np.arange(len(rebuilt)) == REACH) - rebuilt / rebuilt.sum())


def approximation(x: Floats) -> Floats:
    """The level-3 approximation of a 2 kHz signal."""
    return decimate(x, approximation_taps(), FACTOR)


def details(approximated: Floats) -> Floats:
    """The sum of details 4 and 5."""
    return decimate(approximated, detail_taps(), 1)
