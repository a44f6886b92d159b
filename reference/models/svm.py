"""A support vector machine with a radial basis kernel."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Svm:
    """Score k is `intercepts[k]` plus the sum over i of `weights[k, i]` times kernel i."""

    vectors: Floats
    gamma: float
    weights: Floats
    intercepts: Floats

    def scores(self, x: Floats) -> Floats:
        """One row of decision values for each row of `x`."""
        return self.kernels(x) @ self.weights.T + self.intercepts

    def kernels(self, x: Floats) -> Floats:
        """Gives each vector's kernel for each row of `x`."""
        centre = self.vectors.mean(axis=0)
        x, vectors = x - centre, self.vectors - centre
        distances = (x**2).sum(axis=1)[:, None] + (vectors**2).sum(axis=1) - 2 * x @ vectors.T
        return np.asarray(np.exp(-self.gamma * distances))
