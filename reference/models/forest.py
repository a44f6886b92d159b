"""Decision trees whose leaves are averaged."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Number

LEAF = -1
"""The feature of a node that has no children."""


@dataclass(frozen=True)
class Trees(Generic[Number]):
    """The nodes of all trees, with a row each in every array but `roots`.

    A row of features goes on to the next node if its feature is at most the threshold, and to the
    node `above` if not. Only a leaf's `values` count.
    """

    roots: Ints
    features: Ints
    thresholds: NDArray[Number]
    above: Ints
    values: NDArray[Number]

    def paths(self, x: NDArray[Number], root: int) -> Iterator[Ints]:
        """The node that each row of `x` has reached, at each depth of one tree."""
        rows, nodes = np.arange(len(x)), np.full(len(x), root)
        yield nodes
        while (inner := self.features[nodes] != LEAF).any():
            below = x[rows, self.features[nodes]] <= self.thresholds[nodes]
            nodes = np.where(inner, np.where(below, nodes + 1, self.above[nodes]), nodes)
            yield nodes

    def leaves(self, x: NDArray[Number]) -> Iterator[NDArray[Number]]:
        """Yields, tree by tree, the values of the leaf that each row of `x` reaches."""
        for root in self.roots:
            *_, nodes = self.paths(x, root)
            yield self.values[nodes]


@dataclass(frozen=True)
class Forest:
    trees: Trees[np.float64]

    def scores(self, x: Floats) -> Floats:
        """The mean of the trees' values: a row of class probabilities, or a regressor's value."""
        return np.asarray(sum(self.trees.leaves(x)) / len(self.trees.roots))
