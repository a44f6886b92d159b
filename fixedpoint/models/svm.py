"""An RBF support vector machine on 16-bit inputs.

Gamma is folded into the inputs' scale, so each kernel is 2 to the minus squared distance.
"""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ..arith import round_shift
from ..logexp import exp2_negative_q16


@dataclass(frozen=True)
class Svm:
    """Vectors come in groups, one per class, and a group feeds only its row of `targets`."""

    vectors: Ints
    weights: Ints
    group_sizes: Ints
    targets: Ints
    intercepts: Ints
    distance_shift: int
    score_shift: int

    def dense_weights(self) -> Ints:
        """One row per vector, one column per score."""
        dense = np.zeros((len(self.vectors), len(self.intercepts)), np.int64)
        np.put_along_axis(dense, self.targets.repeat(self.group_sizes, axis=0), self.weights, 1)
        return dense

    def scores(self, x: Ints) -> Ints:
        """One row of 32-bit scores for each row of `x`."""
        norms = (self.vectors**2).sum(axis=1)
        distances = (x**2).sum(axis=1)[:, None] + norms - 2 * x @ self.vectors.T
        kernels_q16 = exp2_negative_q16(distances >> self.distance_shift)
        return round_shift(kernels_q16 @ self.dense_weights(), self.score_shift) + self.intercepts

    def bounds(self, limits: Ints) -> dict[str, tuple[int, int]]:
        """Gives the most that inputs within `limits` make each accumulator, and what fits."""
        size = np.abs(self.vectors)
        sums = np.abs(self.dense_weights()).sum(axis=0) << 16
        scores = round_shift(sums, self.score_shift) + np.abs(self.intercepts)
        return {
            "dot product": (max(int((size @ limits).max()), int(limits @ limits)), 2**31 - 1),
            "squared distance": (int(((size + limits) ** 2).sum(axis=1).max()), 2**32 - 1),
            "weighted kernel": (int(np.abs(self.weights).max()) << 16, 2**31 - 1),
            "sum of kernels": (int(sums.max()), 2**62),
            "score": (int(scores.max()), 2**31 - 1),
        }
