"""The kinds of layer in integers. Each takes rows of flat tensors, and gives a row for each."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...reference.arrays import Ints
from ...reference.networks.geometry import View, Window
from ...reference.networks.layers import Operation
from ..arith import Constants, bit_length, round_shift
from ..models import softmax
from . import curves
from .formats import Output, Rescale, multiply_q31, shift_away

SOFTMAX_SUM_SHIFT = 12
"""The powers of a softmax lose so many bits before they are added, so 4,095 of them fit."""


@dataclass(frozen=True)
class Weighted:
    """A layer with weights, whose first axis is the output channel. `zero` is that of the input."""

    window: Window
    weights: Ints
    biases: Ints
    zero: int
    rescale: Rescale
    output: Output

    def bound(self, bits: int) -> int:
        """The most that inputs of so many `bits` can make a sum, or any part of it."""
        sizes = np.abs(self.weights).reshape(len(self.biases), -1).sum(axis=1)
        return int((np.abs(self.biases) + (sizes << bits)).max())


@dataclass(frozen=True)
class Convolution(Weighted):
    def apply(self, x: Ints) -> Ints:
        # These sums fit 32 bits, so floats hold them exactly, and multiply much faster.
        weights = self.weights.astype(np.float64)
        taps = enumerate(self.window.under_taps((x - self.zero).astype(np.float64), 0))
        sums = reduce(np.add, (under @ weights[:, tap].T for tap, under in taps))
        return self.output.place(self.rescale.apply(sums.astype(np.int64) + self.biases))


@dataclass(frozen=True)
class Depthwise(Weighted):
    def apply(self, x: Ints) -> Ints:
        taps = enumerate(self.window.under_taps(x - self.zero, 0))
        sums = sum((under * self.weights[:, tap] for tap, under in taps), self.biases)
        return self.output.place(self.rescale.apply(sums))


@dataclass(frozen=True)
class Pool:
    """The input and the output have one format. An average's halves round away from 0."""

    window: Window
    is_maximum: bool
    output: Output

    def apply(self, x: Ints) -> Ints:
        if self.is_maximum:
            pooled = reduce(np.maximum, self.window.under_taps(x, self.output.low))
        else:
            sums: Ints = reduce(np.add, self.window.under_taps(x, 0))
            count = self.window.taps_inside()
            pooled = np.sign(sums) * ((np.abs(sums) + count // 2) // count)
        return pooled.clip(self.output.low, self.output.high)


@dataclass(frozen=True)
class Sum:
    """The sum along the middle axis of `shape`. For a mean, `rescale` also divides."""

    shape: tuple[int, int, int]
    zero: int
    rescale: Rescale
    output: Output

    def apply(self, x: Ints) -> Ints:
        sums = (x - self.zero).reshape(-1, *self.shape).sum(axis=2)
        return self.output.place(self.rescale.apply(sums))


@dataclass(frozen=True)
class Elementwise:
    """To add or subtract, both inputs gain `headroom` bits and `align` gives them one scale."""

    operation: Operation
    views: tuple[View, View]
    zeros: tuple[int, int]
    headroom: int
    align: tuple[Rescale, Rescale]
    rescale: Rescale
    output: Output

    def apply(self, a: Ints, b: Ints) -> Ints:
        a = a[:, self.views[0].indices()] - self.zeros[0]
        b = b[:, self.views[1].indices()] - self.zeros[1]
        if self.operation in ("add", "subtract"):
            a, b = self.align[0].apply(a << self.headroom), self.align[1].apply(b << self.headroom)
        return self.output.place(self.rescale.apply(getattr(np, self.operation)(a, b)))


@dataclass(frozen=True)
class Copy:
    size: int
    moves: tuple[tuple[View, View], ...]
    padding: int

    def apply(self, *inputs: Ints) -> Ints:
        output = np.full((len(inputs[0]), self.size), self.padding)
        for x, (source, target) in zip(inputs, self.moves, strict=True):
            output[:, target.indices()] = x[:, source.indices()]
        return output


@dataclass(frozen=True)
class Lookup:
    """Any function of one value. `table` starts at the input `first`, and is flat past its ends."""

    first: int
    table: Ints

    def apply(self, x: Ints) -> Ints:
        return self.table.take(x - self.first, mode="clip")


@dataclass(frozen=True)
class Softmax:
    """It gives probabilities in 256ths, less 128. `powers_q31` are by the gap to the best class."""

    classes: int
    powers_q31: Ints

    def apply(self, x: Ints) -> Ints:
        x = x.reshape(-1, self.classes)
        gaps = x.max(axis=1, keepdims=True) - x
        powers = np.append(self.powers_q31, 0).take(gaps, mode="clip")
        total = round_shift(powers, SOFTMAX_SUM_SHIFT).sum(axis=1, keepdims=True)
        length = bit_length(total)
        reciprocal = curves.reciprocal_q31((total << 32 - length) - 2**31)
        shares = shift_away(multiply_q31(powers, reciprocal), length + SOFTMAX_SUM_SHIFT - 9)
        return np.minimum(shares - 128, 127)


@dataclass(frozen=True)
class WideSoftmax:
    """It gives probabilities that span the signed integers of so many `bits`."""

    classes: int
    bits: int
    curve: softmax.Softmax

    def apply(self, x: Ints) -> Ints:
        shares_q15 = self.curve.probabilities(x.reshape(-1, self.classes))
        half = 1 << self.bits - 1
        return np.minimum(round_shift(shares_q15, softmax.BITS - self.bits) - half, half - 1)


Layer = Convolution | Depthwise | Pool | Sum | Elementwise | Copy | Lookup | Softmax | WideSoftmax


def c_constants() -> Constants:
    return {
        "layer_softmax_sum_shift": SOFTMAX_SUM_SHIFT,
        "layer_newton_steps": curves.NEWTON_STEPS,
        "layer_newton_start_q29": curves.NEWTON_START_Q29,
        "layer_newton_slope_q29": curves.NEWTON_SLOPE_Q29,
    }
