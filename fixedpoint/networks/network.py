"""A network in integers. Its tensors have the numbers that they have in float."""

from dataclasses import dataclass

import numpy as np

from ...common.errors import StethosError
from ...reference.arrays import Ints
from ...reference.networks.network import INPUT, batches
from .formats import Format
from .layers import Layer, Weighted

SUM_LIMIT = 2**31 - 1
_NO_Q_FORMATS = "a network has no Q formats, but an input_format and a score_format"


@dataclass(frozen=True)
class Node:
    """`name` is its place and its operator, such as `3_conv_2d`."""

    name: str
    layer: Layer
    inputs: tuple[int, ...]
    output: int


@dataclass(frozen=True)
class Network:
    nodes: tuple[Node, ...]
    sizes: tuple[int, ...]
    constants: dict[int, Ints]
    input_format: Format
    score_format: Format

    @property
    def bits(self) -> int:
        """The bits of the values of every tensor."""
        return self.input_format.bits

    @property
    def input_bits(self) -> Ints:
        raise StethosError(_NO_Q_FORMATS)

    @property
    def score_bits(self) -> int:
        raise StethosError(_NO_Q_FORMATS)

    @property
    def inputs(self) -> int:
        return self.sizes[INPUT]

    @property
    def outputs(self) -> int:
        return self.sizes[self.nodes[-1].output]

    def scores(self, features: Ints) -> Ints:
        """One row of integer scores for each row of integer `features`."""
        scores = np.empty((len(features), self.outputs), np.int64)
        for rows in batches(len(features), self.sizes):
            count = len(features[rows])
            found = {n: np.broadcast_to(x, (count, x.size)) for n, x in self.constants.items()}
            found[INPUT] = np.asarray(features[rows], np.int64)
            for node in self.nodes:
                output = node.layer.apply(*(found[number] for number in node.inputs))
                found[node.output] = output.reshape(count, -1)
            scores[rows] = found[self.nodes[-1].output]
        return scores

    def bounds(self) -> dict[str, tuple[int, int]]:
        """For each layer with weights: the most that any input can make a sum, and what fits."""
        return {
            f"layer {node.name}": (node.layer.bound(self.bits), SUM_LIMIT)
            for node in self.nodes
            if isinstance(node.layer, Weighted)
        }
