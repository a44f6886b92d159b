"""An RBF support vector machine and an MLP in 32 bits, for the models that 16 bits get wrong."""

import math
from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ...reference.models.mlp import Activation
from ..arith import Constants, quantise, round_shift, scale
from .linear import Linear

BITS = 30
"""The fraction bits of a kernel, and of a tanh unit."""

TANH_INPUT_BITS = 26
"""A tanh unit's sum is 2x / ln 2, with so many fraction bits."""

EXPONENT_LIMIT = 32
"""Two to the minus this rounds to 0."""

SERIES_Q30 = quantise([math.log(2) ** k / math.factorial(k) for k in range(10, -1, -1)], BITS)
"""The Taylor series of 2**x, from its last term."""


def exp2_negative(x_q30: Ints) -> Ints:
    """2**-x in Q30, for `x` from 0 to `EXPONENT_LIMIT`."""
    fraction, total = x_q30 & ((1 << BITS) - 1), np.zeros_like(x_q30)
    for term in SERIES_Q30:
        total = term - round_shift(total * fraction, BITS)
    return round_shift(total, x_q30 >> BITS)


@dataclass(frozen=True)
class WideSvm:
    """Each kernel is 2 to the minus squared distance, and `outer` weighs the kernels.

    Row i of `scaling` takes feature i alone to the units of `vectors`, which have `vector_bits`
    fraction bits and lie within 2**30.
    """

    scaling: Linear
    vectors: Ints
    vector_bits: int
    outer: Linear

    @property
    def outputs(self) -> int:
        return self.outer.outputs

    def scores(self, x: Ints) -> Ints:
        scaled = self.scaling.of_each(x).clip(-(1 << BITS), 1 << BITS)
        limit = EXPONENT_LIMIT << 2 * self.vector_bits
        distances = np.zeros((len(x), len(self.vectors)), np.int64)
        for ours, theirs in zip(scaled.T, self.vectors.T, strict=True):
            distances = np.minimum(distances + (ours[:, None] - theirs) ** 2, limit)
        return self.outer.scores(exp2_negative(scale(distances, BITS - 2 * self.vector_bits)))

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        (scaling,), (outer,) = self.scaling.bounds().values(), self.outer.bounds().values()
        gap = (1 << BITS) + int(np.abs(self.vectors).max())
        return {
            "scaler product": scaling,
            "difference": (gap, 2**31 - 1),
            "squared distance": ((EXPONENT_LIMIT << 2 * self.vector_bits) + gap**2, 2**63 - 1),
            "sum of kernels": outer,
        }


@dataclass(frozen=True)
class WideMlp:
    """Each layer has its activation. The last is linear."""

    layers: tuple[Linear, ...]
    activations: tuple[Activation, ...]

    @property
    def outputs(self) -> int:
        return self.layers[-1].outputs

    def scores(self, x: Ints) -> Ints:
        for layer, activation in zip(self.layers, self.activations, strict=True):
            x = layer.scores(x)
            if activation != "identity":
                x = np.maximum(x, 0) if activation == "relu" else _tanh(x)
        return x

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        layers = enumerate(self.layers, 1)
        return {f"layer {n} sum": bound for n, layer in layers for bound in layer.bounds().values()}


def _tanh(sums: Ints) -> Ints:
    one, power = 1 << BITS, exp2_negative(np.abs(sums) << BITS - TANH_INPUT_BITS)
    return np.asarray(np.sign(sums) * (((one - power) << BITS) // (one + power)))


def c_constants() -> Constants:
    return {
        "wide_bits": BITS,
        "wide_tanh_input_bits": TANH_INPUT_BITS,
        "wide_exponent_limit": EXPONENT_LIMIT,
        "wide_terms": len(SERIES_Q30),
        "wide_series_q30": SERIES_Q30.astype(np.int32),
    }
