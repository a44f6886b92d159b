"""The TFLite operators that only move values, or that work out a shape.

Keras leaves the size of the batch open, so its files compute shapes as they run. Here the batch is
one, and all that is done once, at conversion.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .builder import Arrangement, Value, checked_size
from .call import Call, Operand
from .tflite_file import Unsupported


def _arranged(call: Call, arrange: Arrangement) -> Operand:
    if isinstance(x := call.operand(0), Value):
        return call.builder.arranged(x, arrange)
    return np.asarray(arrange(x))


def _reshape(call: Call) -> Operand:
    """Old files have the shape as an option, or only in the output."""
    shape: Sequence[int] = call.operator.outputs[0].shape
    if call.has(1):
        shape = call.integers(1)
    elif call.operator.option("NewShapeLength"):
        shape = call.operator.option("NewShapeAsNumpy").tolist()
    return call.operand(0).reshape(shape)


def _squeeze(call: Call) -> Operand:
    option = call.operator.option
    axes = tuple(option("SqueezeDimsAsNumpy")) if option("SqueezeDimsLength") else None
    return _arranged(call, lambda x: x.squeeze(axes))


def _strided_slice(call: Call) -> Operand:
    def is_set(mask: str, axis: int) -> bool:
        return bool(call.operator.option(f"{mask}Mask") >> axis & 1)

    index: list[Any] = []
    for axis, (begin, end, step) in enumerate(zip(*map(call.integers, (1, 2, 3)), strict=True)):
        end += begin * call.operator.option("Offset")
        if is_set("Ellipsis", axis):
            index.append(...)
        elif is_set("NewAxis", axis):
            index.append(None)
        elif is_set("ShrinkAxis", axis):
            index.append(0 if is_set("Begin", axis) else begin)
        else:
            first = None if is_set("Begin", axis) else begin
            index.append(slice(first, None if is_set("End", axis) else end, step))
    return _arranged(call, lambda x: np.asarray(x[tuple(index)]))


def _slice(call: Call) -> Operand:
    runs = zip(call.integers(1), call.integers(2), strict=True)
    index = tuple(slice(begin, None if size < 0 else begin + size) for begin, size in runs)
    return _arranged(call, lambda x: x[index])


def _join(call: Call) -> Operand:
    """PACK is CONCATENATION along a new axis."""
    axis, places = call.operator.option("Axis"), range(len(call.operands))
    is_new = call.operator.name == "PACK"
    if call.operator.option("FusedActivationFunction"):
        raise Unsupported("its fused activation is not supported")
    if call.is_known:
        checked_size([sum(call.known(place).size for place in places)])
        known = list(map(call.known, places))
        return np.stack(known, axis) if is_new else np.concatenate(known, axis)
    values = list(map(call.value, places))
    if is_new:
        values = [call.builder.arranged(x, lambda a: np.expand_dims(a, axis)) for x in values]
    return call.builder.joined(values, axis)


def _pad(call: Call) -> Operand:
    padding = float(call.known(2).item()) if call.has(2) else 0.0
    return call.builder.padded(call.value(0), _pairs(call.integers(1)), padding)


def _pairs(numbers: list[int]) -> list[tuple[int, int]]:
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _space_to_batch(call: Call) -> Operand:
    """Keras dilates a convolution by dealing its input out to several smaller images."""
    x, block = call.value(0), call.integers(1)
    spatial = len(block)
    margins = [(0, 0), *_pairs(call.integers(2)), *[(0, 0)] * (len(x.shape) - spatial - 1)]
    x = call.builder.padded(x, margins)
    images, sizes, rest = x.shape[0], x.shape[1 : spatial + 1], x.shape[spatial + 1 :]
    smaller = [size // each for size, each in zip(sizes, block, strict=True)]
    split = [n for pair in zip(smaller, block, strict=True) for n in pair]
    x = x.reshape((images, *split, math.prod(rest)))
    order = [*range(2, 2 * spatial + 1, 2), 0, *range(1, 2 * spatial + 2, 2)]
    return call.builder.arranged(x, lambda a: a.transpose(order)).reshape((-1, *smaller, *rest))


def _batch_to_space(call: Call) -> Operand:
    x, block = call.value(0), call.integers(1)
    spatial = len(block)
    sizes, rest = x.shape[1 : spatial + 1], x.shape[spatial + 1 :]
    larger = [size * each for size, each in zip(sizes, block, strict=True)]
    x = x.reshape((*block, -1, *sizes, math.prod(rest)))
    pairs = (axis for n in range(spatial) for axis in (spatial + 1 + n, n))
    order = [spatial, *pairs, 2 * spatial + 1]
    x = call.builder.arranged(x, lambda a: a.transpose(order)).reshape((-1, *larger, *rest))
    crops = zip(larger, _pairs(call.integers(2)), strict=True)
    kept = (slice(None), *(slice(before, size - after) for size, (before, after) in crops))
    return call.builder.arranged(x, lambda a: a[kept])


def _of_shapes(function: Callable[[Call, NDArray[Any]], Any]) -> Callable[[Call], Operand]:
    """An operator that is supported only on a few integers that are known at conversion."""

    def operator(call: Call) -> Operand:
        if not call.is_known or call.known(0).dtype.kind != "i":
            raise Unsupported("it is supported only on shapes")
        return np.asarray(function(call, np.reshape(call.integers(0), call.known(0).shape)))

    return operator


OPERATORS: dict[str, Callable[[Call], Operand]] = {
    "RESHAPE": _reshape,
    "SQUEEZE": _squeeze,
    "EXPAND_DIMS": lambda call: _arranged(call, lambda x: np.expand_dims(x, call.integers(1))),
    "TRANSPOSE": lambda call: _arranged(call, lambda x: x.transpose(call.integers(1))),
    "STRIDED_SLICE": _strided_slice,
    "SLICE": _slice,
    "CONCATENATION": _join,
    "PACK": _join,
    "PAD": _pad,
    "PADV2": _pad,
    "SPACE_TO_BATCH_ND": _space_to_batch,
    "BATCH_TO_SPACE_ND": _batch_to_space,
    "SHAPE": lambda call: np.array(call.operand(0).shape, np.int64),
    "GATHER": _of_shapes(lambda call, x: x.take(call.known(1), call.operator.option("Axis"))),
    "REDUCE_PROD": _of_shapes(
        lambda call, x: x.prod(tuple(call.integers(1)), keepdims=call.operator.option("KeepDims"))
    ),
}
