"""Weighted sums of 32-bit features, with 32-bit weights and 64-bit accumulators."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ..arith import saturate


@dataclass(frozen=True)
class Linear:
    """Each row's sum is shifted down by its own shift, and saturates at 32 bits.

    The rounding half is part of the bias.
    """

    weights: Ints
    biases: Ints
    shifts: Ints

    @property
    def outputs(self) -> int:
        return len(self.biases)

    def scores(self, x: Ints) -> Ints:
        return saturate((x @ self.weights.T + self.biases) >> self.shifts, 32)

    def of_each(self, x: Ints) -> Ints:
        """Gives the scores of rows that have one weight each, where row i takes only feature i."""
        return saturate((x * self.weights.T + self.biases) >> self.shifts, 32)

    def bounds(self) -> dict[str, tuple[int, int]]:
        """The most that any input at all can make a sum, and what fits."""
        rows = zip(np.abs(self.weights).sum(axis=1).tolist(), self.biases.tolist(), strict=True)
        return {"weighted sum": (max((size << 31) + abs(bias) for size, bias in rows), 2**63 - 1)}
