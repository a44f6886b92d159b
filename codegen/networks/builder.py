"""Collects the layers of a float network, with whatever its file says about their integers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fixedpoint.networks.formats import Format
from ...reference.arrays import Floats
from ...reference.networks import layers
from ...reference.networks.geometry import View
from ...reference.networks.network import INPUT, Network, Node
from .tflite_file import Unsupported

MOST_LAYERS = 1000
MOST_VALUES = 1 << 22
"""Of one tensor."""
MOST_WORK = 1 << 30
"""Of the products and other steps of one prediction. They take a microcontroller some seconds."""
MOST_HELD = 1 << 26
"""Of the values of all tensors, weights and constants together."""

_WALK_AXES = 8
"""As STETHOS_WALK_AXES in the C."""

NO_LIMITS = -math.inf, math.inf

Shape = tuple[int, ...]
Arrangement = Callable[[NDArray[Any]], NDArray[Any]]
"""Gives a NumPy view of an array, such as a slice or a transpose."""


@dataclass(frozen=True)
class Value:
    """A tensor of the network, seen with some shape. So a reshape needs no layer."""

    number: int
    shape: Shape

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def reshape(self, shape: Sequence[int]) -> "Value":
        return Value(self.number, np.empty(self.size, np.int8).reshape(shape).shape)


@dataclass(frozen=True)
class Quantisation:
    """The format of each tensor, and the scales of each layer's weights by the tensor it gives."""

    formats: dict[int, Format] = field(default_factory=dict)
    weight_scales: dict[int, Floats] = field(default_factory=dict)

    def covers(self, network: Network) -> bool:
        return all(
            {*node.inputs, node.output} <= self.formats.keys()
            and (node.output in self.weight_scales or not has_weights(node.layer))
            for node in network.nodes
        )


def has_weights(layer: layers.Layer) -> bool:
    return isinstance(layer, layers.Convolution | layers.Depthwise)


def keeps_format(layer: layers.Layer) -> bool:
    """Whether the layer's inputs and its output must all have one format."""
    if isinstance(layer, layers.Elementwise):
        return layer.operation in ("maximum", "minimum")
    return isinstance(layer, layers.Copy | layers.Pool)


def checked_size(shape: Sequence[int]) -> int:
    if min(shape, default=1) < 1:
        raise ValueError(f"a tensor has the shape {tuple(shape)}")
    if (size := math.prod(map(int, shape))) > MOST_VALUES:
        raise Unsupported(f"too large: a tensor has {size:,} values, of at most {MOST_VALUES:,}")
    return size


def view_of(shape: Sequence[int], arrange: Arrangement = np.asarray) -> View:
    """Where the values of `arrange(tensor)` lie, in a tensor of this shape."""
    at = arrange(np.arange(checked_size(shape), dtype=np.int32).reshape(shape))
    checked_size(at.shape)
    if at.ndim > _WALK_AXES:
        raise Unsupported(f"it moves values along more than {_WALK_AXES} axes")
    return View(int(at.flat[0]), at.shape, tuple(step // at.itemsize for step in at.strides))


class Builder:
    """`operator` and `format` are those of the file's operator that is being turned into layers."""

    def __init__(self, shape: Shape, input_format: Format | None) -> None:
        self.quantisation = Quantisation()
        self.operator = ""
        self.format: Format | None = None
        self._nodes: list[Node] = []
        self._sizes: list[int] = []
        self._constants: dict[int, Floats] = {}
        self._work = self._held = 0
        self.input = self._tensor(shape, input_format)

    def format_of(self, value: Value) -> Format | None:
        return self.quantisation.formats.get(value.number)

    def constant(self, values: Floats, own_format: Format | None) -> Value:
        value = self._tensor(values.shape, own_format)
        self._constants[value.number] = values.astype(np.float64).ravel()
        return value

    def count(self, work: int = 0, held: int = 0) -> None:
        """Refuse a network as soon as it is seen to be too large."""
        self._work += work
        self._held += held
        if self._work > MOST_WORK:
            raise Unsupported(f"too large: a prediction takes over {MOST_WORK:,} products")
        if self._held > MOST_HELD:
            raise Unsupported(f"too large: its tensors have over {MOST_HELD:,} values")
        if len(self._nodes) > MOST_LAYERS:
            raise Unsupported(f"too large: it has over {MOST_LAYERS:,} layers")

    def add(
        self,
        layer: layers.Layer,
        inputs: Sequence[Value],
        shape: Sequence[int],
        limits: tuple[float, float] = NO_LIMITS,
    ) -> Value:
        own_format = self.format
        if own_format and keeps_format(layer):
            own_format, *others = set(map(self.format_of, inputs))
            if others:
                raise Unsupported("its inputs differ in scale or zero point")
        if own_format:  # A converter leaves out a ReLU that the format's own range applies.
            low, high = own_format.to_float(own_format.limits)
            limits = max(limits[0], float(low)), min(limits[1], float(high))
        output = self._tensor(shape, own_format)
        numbers = tuple(value.number for value in inputs)
        self._nodes.append(Node(self.operator, layer, numbers, output.number, limits))
        return output

    def arranged(self, value: Value, arrange: Arrangement) -> Value:
        """`arrange(value)`, which is copied only if its values are not already in that order."""
        self.count(work=value.size)
        source = view_of(value.shape, arrange)
        if source.is_all_of(value.size):
            return value.reshape(source.shape)
        moves = ((source, view_of(source.shape)),)
        return self.add(layers.Copy(source.size, moves), [value], source.shape)

    def padded(self, value: Value, margins: Sequence[Sequence[int]], padding: float = 0) -> Value:
        """With so many values before and after it along each axis."""
        if np.min(margins) < 0:
            raise ValueError("a padding is negative")
        pairs = list(zip(value.shape, margins, strict=True))
        shape = tuple(int(size + before + after) for size, (before, after) in pairs)
        if shape == value.shape:
            return value
        inside = tuple(slice(before, before + size) for size, (before, _) in pairs)
        moves = ((view_of(value.shape), view_of(shape, lambda whole: whole[inside])),)
        return self.add(layers.Copy(math.prod(shape), moves, padding), [value], shape)

    def joined(self, values: Sequence[Value], axis: int) -> Value:
        """Concatenated along `axis`."""
        first = values[0].shape
        axis = range(len(first))[axis]
        if len({(v.shape[:axis], v.shape[axis + 1 :]) for v in values}) > 1:
            raise ValueError("tensors of unlike shapes are concatenated")
        if len(values) == 1:
            return values[0]
        shape = (*first[:axis], sum(value.shape[axis] for value in values), *first[axis + 1 :])
        steps, moves, start = view_of(shape).steps, [], 0
        for value in values:
            moves.append((view_of(value.shape), View(start, value.shape, steps)))
            start += value.shape[axis] * math.prod(first[axis + 1 :])
        return self.add(layers.Copy(math.prod(shape), tuple(moves)), values, shape)

    def network(self, output: Value) -> Network:
        """The layers that `output` needs."""
        needed, nodes = {output.number}, []
        for node in reversed(self._nodes):
            if node.output in needed:
                needed.update(node.inputs)
                nodes.append(node)
        if not nodes or INPUT not in needed:
            raise Unsupported("it has no layer that works on its input")
        constants = {number: x for number, x in self._constants.items() if number in needed}
        return Network(tuple(reversed(nodes)), tuple(self._sizes), constants)

    def _tensor(self, shape: Sequence[int], own_format: Format | None) -> Value:
        self._sizes.append(checked_size(shape))
        self.count(held=self._sizes[-1])
        number = len(self._sizes) - 1
        if own_format:
            self.quantisation.formats[number] = own_format
        return Value(number, tuple(map(int, shape)))
