"""Decision trees on 32-bit features."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ...reference.models.forest import Trees
from ..arith import round_shift

LEAF_BITS = 12
"""The fraction bits of a leaf's probabilities. A Cortex-M4 adds so many in one instruction."""

GAIN_BITS = 16


@dataclass(frozen=True)
class Forest:
    """A score is the sum of the leaves, times `gain_q16`.

    `mostly_above` marks the nodes whose feature is more often above the threshold. It changes only
    the order of the C.
    """

    trees: Trees[np.int64]
    gain_q16: int
    mostly_above: Ints

    @property
    def outputs(self) -> int:
        return int(self.trees.values.shape[1])

    def scores(self, x: Ints) -> Ints:
        return round_shift(np.asarray(sum(self.trees.leaves(x))) * self.gain_q16, GAIN_BITS)

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        sizes = np.abs(self.trees.values).max(axis=1)
        most = int(np.maximum.reduceat(sizes, self.trees.roots).sum())
        score = (most * self.gain_q16 >> GAIN_BITS) + 1
        return {"sum of leaves": (most, 2**31 - 1), "score": (score, 2**31 - 1)}
