"""A network: layers that pass numbered tensors to each other."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .layers import Layer

INPUT = 0
"""The number of the tensor that a network is given."""

_VALUES_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Node:
    """A layer in its place. Its output is clipped to `limits`, which is how a ReLU follows it.

    `operator` is the name of the TFLite operator that it comes from.
    """

    operator: str
    layer: Layer
    inputs: tuple[int, ...]
    output: int
    limits: tuple[float, float]


@dataclass(frozen=True)
class Network:
    """`sizes` has the number of values of each tensor. The last node gives the scores."""

    nodes: tuple[Node, ...]
    sizes: tuple[int, ...]
    constants: Mapping[int, Floats]

    def tensors(self, features: Floats) -> dict[int, Floats]:
        """Every tensor, with a row for each row of `features`."""
        found = {n: np.broadcast_to(x, (len(features), x.size)) for n, x in self.constants.items()}
        found[INPUT] = features
        for node in self.nodes:
            output = node.layer.apply(*(found[number] for number in node.inputs))
            found[node.output] = output.reshape(len(features), -1).clip(*node.limits)
        return found

    def scores(self, features: Floats) -> Floats:
        """One row of scores for each row of `features`."""
        last = self.nodes[-1].output
        scores = np.empty((len(features), self.sizes[last]))
        for rows in batches(len(features), self.sizes):
            scores[rows] = self.tensors(features[rows])[last]
        return scores


def batches(rows: int, sizes: tuple[int, ...]) -> Iterator[slice]:
    """So many rows at a time that all their tensors take little memory."""
    step = max(1, _VALUES_AT_ONCE // sum(sizes))
    return (slice(start, start + step) for start in range(0, rows, step))
