"""The kinds of layer. Each takes rows of flat tensors, and gives a row for each."""

from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np
import scipy

from ..arrays import Floats
from .geometry import View, Window

Operation = Literal["add", "subtract", "multiply", "maximum", "minimum"]
Function = Literal["identity", "leaky_relu", "logistic", "tanh"]


@dataclass(frozen=True)
class Convolution:
    """`weights` are by output channel, tap and input channel. A dense layer has one tap."""

    window: Window
    weights: Floats
    biases: Floats

    def apply(self, x: Floats) -> Floats:
        taps = enumerate(self.window.under_taps(x, 0))
        return sum((under @ self.weights[:, tap].T for tap, under in taps), self.biases)


@dataclass(frozen=True)
class Depthwise:
    """A convolution of each channel by itself. `weights` are by channel and tap."""

    window: Window
    weights: Floats
    biases: Floats

    def apply(self, x: Floats) -> Floats:
        taps = enumerate(self.window.under_taps(x, 0))
        return sum((under * self.weights[:, tap] for tap, under in taps), self.biases)


@dataclass(frozen=True)
class Pool:
    """The greatest value under a window, or the average. Padding does not count."""

    window: Window
    is_maximum: bool

    def apply(self, x: Floats) -> Floats:
        if self.is_maximum:
            return reduce(np.maximum, self.window.under_taps(x, -np.inf))
        return reduce(np.add, self.window.under_taps(x, 0)) / self.window.taps_inside()


@dataclass(frozen=True)
class Sum:
    """The sum along the middle axis of `shape`, over `divisor`. So it is also a mean."""

    shape: tuple[int, int, int]
    divisor: int

    def apply(self, x: Floats) -> Floats:
        return np.asarray(x.reshape(-1, *self.shape).sum(axis=2) / self.divisor)


@dataclass(frozen=True)
class Elementwise:
    """An operation on pairs of values. The views repeat the smaller tensor to fit the larger."""

    operation: Operation
    views: tuple[View, View]

    def apply(self, a: Floats, b: Floats) -> Floats:
        first, second = (view.indices() for view in self.views)
        return np.asarray(getattr(np, self.operation)(a[:, first], b[:, second]))


@dataclass(frozen=True)
class Copy:
    """Moves a view of each input to a view of the output, and fills the rest with `padding`.

    This transposes, slices, concatenates and pads.
    """

    size: int
    moves: tuple[tuple[View, View], ...]
    padding: float = 0.0

    def apply(self, *inputs: Floats) -> Floats:
        output = np.full((len(inputs[0]), self.size), self.padding, np.float64)
        for x, (source, target) in zip(inputs, self.moves, strict=True):
            output[:, target.indices()] = x[:, source.indices()]
        return output


@dataclass(frozen=True)
class Activation:
    """A function of each value. A plain ReLU is the identity, in a node with a lower limit of 0."""

    function: Function
    slope: float = 0.0

    def apply(self, x: Floats) -> Floats:
        match self.function:
            case "identity":
                return x
            case "leaky_relu":
                return np.where(x < 0, self.slope * x, x)
            case "logistic":
                return np.asarray(scipy.special.expit(x))
            case "tanh":
                return np.tanh(x)


@dataclass(frozen=True)
class Softmax:
    """The softmax of each run of `classes` values, after they are multiplied by `beta`."""

    classes: int
    beta: float

    def apply(self, x: Floats) -> Floats:
        return np.asarray(scipy.special.softmax(self.beta * x.reshape(-1, self.classes), axis=1))


Layer = Convolution | Depthwise | Pool | Sum | Elementwise | Copy | Activation | Softmax
