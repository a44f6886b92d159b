"""From `RATE` up to an earpiece's rate, in two steps.

An elliptic half-band filter, made of two all-pass branches, doubles the rate with little delay.
A cubic B-spline then gives any rate. It is a weighted mean, so it cannot undo the limiter.
"""

from functools import cache

import numpy as np
import scipy

from .. import RATE
from ..arrays import Floats, Ints
from .controls import FRAME

DOUBLE_RATE = 2 * RATE
PASS_HZ = 1450
SECTIONS = 4
SPLINE_HISTORY = 3


@cache
def all_pass_coefficients() -> Floats:
    """A row for the branch of the even outputs and one for the odd, by Valenzuela's formulas."""
    k = np.tan(np.pi * PASS_HZ / DOUBLE_RATE) ** 2
    places = 2 * np.arange(1, SECTIONS + 1) * scipy.special.ellipk(k * k) / (2 * SECTIONS + 1)
    w2 = k * scipy.special.ellipj(places, k * k)[0] ** 2
    damping = np.sqrt((1 - k * w2) * (1 - w2 / k)) / (1 + w2)
    return np.asarray((1 - damping) / (1 + damping)).reshape(-1, 2).T


def double_rate(x: Floats) -> Floats:
    branches = [
        scipy.signal.sosfilt([[c, 1, 0, 1, c, 0] for c in branch], np.append(x, 0))[:-1]
        for branch in all_pass_coefficients()
    ]
    return np.column_stack(branches).ravel()


def frames_for(count: int, rate: int) -> int:
    """The frames that `count` outputs have begun."""
    return (count - 1) * DOUBLE_RATE // rate // (2 * FRAME) + 1 if count else 0


def places(count: int, rate: int) -> tuple[Ints, Ints]:
    """For each output, the input at or before it, and how far past that it lies, times `rate`."""
    index, remainders = np.divmod(np.arange(count) * DOUBLE_RATE, rate)
    return index, remainders


def spline(x: Floats, rate: int, count: int) -> Floats:
    """`count` samples at `rate`, two samples of `x` late."""
    index, remainders = places(count, rate)
    line, t = np.pad(x, (SPLINE_HISTORY, 0)), remainders / rate
    weights = (1 - t) ** 3, 4 - 6 * t**2 + 3 * t**3, 4 - 6 * (1 - t) ** 2 + 3 * (1 - t) ** 3, t**3
    return np.asarray(sum(line[index + k] * weight for k, weight in enumerate(weights)) / 6)
