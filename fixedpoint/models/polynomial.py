"""A support vector machine with a polynomial kernel, on 32-bit features."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ..arith import Constants, round_shift
from .linear import Linear

BITS = 30
"""The fraction bits of a kernel and of its base, which saturates at plus and minus one."""


@dataclass(frozen=True)
class Polynomial:
    inner: Linear
    degree: int
    outer: Linear

    @property
    def outputs(self) -> int:
        return self.outer.outputs

    def scores(self, x: Ints) -> Ints:
        bases = self.inner.scores(x).clip(-(1 << BITS), 1 << BITS)
        kernels = np.full_like(bases, 1 << BITS)
        for _ in range(self.degree):
            kernels = round_shift(kernels * bases, BITS)
        return self.outer.scores(kernels)

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        (inner,), (outer,) = self.inner.bounds().values(), self.outer.bounds().values()
        return {"dot product": inner, "sum of kernels": outer}


def c_constants() -> Constants:
    return {"polynomial_bits": BITS}
