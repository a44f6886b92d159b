"""A 32-bit real FFT, for spectra that span more than the 57 dB of the 16-bit one.

The N real samples are taken as N/2 complex ones. Those go through radix-2 passes, decimated in
time, and a last step splits the result into the real signal's bins. Every step halves its outputs.
"""

import numpy as np

from ..reference.arrays import Floats, Ints
from .arith import quantise, round_shift

Pair = tuple[Ints, Ints]


def q31(x: Floats) -> Ints:
    """Round values from -1 to 1 to Q31, kept symmetric so that they can be negated."""
    return quantise(x, 31).clip(1 - 2**31, 2**31 - 1)


def mul_high(x: Ints, y: Ints) -> Ints:
    """The top 32 bits of a 32-bit by 32-bit product, rounded."""
    return round_shift(x * y, 32)


def sines_q31(size: int) -> Ints:
    """A quarter of a turn, in steps of one `size`-th of a turn."""
    return q31(np.sin(2 * np.pi * np.arange(size // 4 + 1) / size))


def rfft32(frames: Ints) -> Pair:
    """Bins 0 to N/2 of each row, divided by N. No sample may be beyond 2**30."""
    size = frames.shape[1]
    count, order = size // 2, np.zeros(1, np.int64)
    while len(order) < count:
        order = np.concatenate([2 * order, 2 * order + 1])
    real, imaginary = frames[:, 2 * order], frames[:, 2 * order + 1]
    for half in 1 << np.arange(count.bit_length() - 1):
        x, y = real.reshape(-1, 2, half), imaginary.reshape(-1, 2, half)
        angles = np.arange(half) * (count // half)
        sums, differences = _butterfly((x[:, 0], y[:, 0]), (x[:, 1], y[:, 1]), angles, size)
        real = np.hstack([sums[0], differences[0]]).reshape(-1, count)
        imaginary = np.hstack([sums[1], differences[1]]).reshape(-1, count)
    return _split((real >> 1, imaginary >> 1), size)


def _butterfly(a: Pair, b: Pair, angles: Ints, size: int) -> tuple[Pair, Pair]:
    """Half the sum and half the difference of `a` and of `b` turned back by `angles`."""
    sines, quarter = sines_q31(size), size // 4
    beyond = np.abs(angles - quarter)
    cos, sin = np.sign(quarter - angles) * sines[beyond], sines[quarter - beyond]
    real = mul_high(b[0], cos) + mul_high(b[1], sin)
    imaginary = mul_high(b[1], cos) + mul_high(b[0], -sin)
    x, y = a[0] >> 1, a[1] >> 1
    return (x + real, y + imaginary), (x - real, y - imaginary)


def _split(z: Pair, size: int) -> Pair:
    """The real signal's bins, from half the transform of its samples taken in pairs."""
    k = np.arange(size // 4 + 1)
    even = z[0][:, k] + z[0][:, -k], z[1][:, k] - z[1][:, -k]
    odd = z[1][:, k] + z[1][:, -k], z[0][:, -k] - z[0][:, k]
    low, high = _butterfly(even, odd, k, size)
    return (
        np.hstack([low[0][:, :-1], high[0][:, ::-1]]),
        np.hstack([low[1][:, :-1], -high[1][:, ::-1]]),
    )
