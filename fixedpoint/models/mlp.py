"""A multilayer perceptron with 16-bit weights and activations, and 32-bit sums."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ...reference.models.mlp import Activation
from ..arith import Constants, interpolate, quantise, round_shift

UNIT_BITS = 13
UNIT_LIMIT = (1 << UNIT_BITS) - 1
"""Hidden units saturate here, which leaves the weights 18 bits of each sum."""

TANH_INPUT_BITS = 13
TANH_Q15 = quantise(np.tanh(np.arange(193) / 32), 15).clip(max=32764)
TANH_INPUT_LIMIT = ((len(TANH_Q15) - 1) << 8) - 1


@dataclass(frozen=True)
class Layer:
    """A unit's sum is shifted down by `shift`. The rounding half is part of its bias."""

    weights: Ints
    biases: Ints
    shift: int
    activation: Activation

    def outputs(self, x: Ints) -> Ints:
        sums = (x @ self.weights.T + self.biases) >> self.shift
        if self.activation == "relu":
            return sums.clip(0, UNIT_LIMIT)
        return tanh(sums) if self.activation == "tanh" else sums

    def largest_sum(self, limits: Ints) -> int:
        return int((np.abs(self.weights) @ limits + np.abs(self.biases)).max())


@dataclass(frozen=True)
class Mlp:
    """Hidden layers are relu or tanh, and the last is linear."""

    layers: tuple[Layer, ...]

    def scores(self, x: Ints) -> Ints:
        """One row of 32-bit scores for each row of `x`."""
        for layer in self.layers:
            x = layer.outputs(x)
        return x

    def bounds(self, limits: Ints) -> dict[str, tuple[int, int]]:
        """Gives the most that inputs within `limits` make each accumulator, and what fits."""
        bounds = {}
        for number, layer in enumerate(self.layers, 1):
            bounds[f"layer {number} sum"] = (layer.largest_sum(limits), 2**31 - 1)
            limits = np.full(len(layer.biases), UNIT_LIMIT)
        return bounds


def tanh(x_q13: Ints) -> Ints:
    """tanh in Q13."""
    size = round_shift(interpolate(TANH_Q15, np.minimum(np.abs(x_q13), TANH_INPUT_LIMIT), 8), 10)
    return np.where(x_q13 < 0, -size, size)


def c_constants() -> Constants:
    return {
        "mlp_unit_bits": UNIT_BITS,
        "mlp_unit_limit": UNIT_LIMIT,
        "mlp_tanh_input_limit": TANH_INPUT_LIMIT,
        "mlp_tanh_q15": TANH_Q15.astype(np.uint16),
    }
