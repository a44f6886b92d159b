"""A .tflite file as a float network. Every shape is worked out anew, for a batch of one."""

from dataclasses import dataclass
from pathlib import Path

from ...reference.networks.network import Network
from . import arithmetic, movement
from .builder import Builder, Quantisation, Shape, Value
from .call import Call, Operand
from .tflite_file import File, Operator, Tensor, Unsupported

OPERATORS = arithmetic.OPERATORS | movement.OPERATORS


@dataclass(frozen=True)
class Reading:
    """`quantisation` is the file's own, or None unless the file is int8 from end to end.

    `last_axis` is the length of the output's last axis, along which any classes lie.
    """

    network: Network
    quantisation: Quantisation | None
    input_shape: Shape
    last_axis: int
    has_float_output: bool


def read_network(path: Path) -> Reading:
    """Call it under `tflite_file.blaming`."""
    file = File(path)
    if others := [name for name in dict.fromkeys(file.operator_names) if name not in OPERATORS]:
        raise Unsupported(f"it uses operators that are not supported: {', '.join(others[:20])}")
    first, last = file.ends()
    _check_type(first)
    if -1 in first.shape[1:]:
        raise Unsupported(
            f"its input has the shape {first.shape}, but only the batch may be left open;"
            " give keras.Input a full shape"
        )
    builder = Builder(tuple(1 if size == -1 else size for size in first.shape), first.format)
    found: dict[int, Operand] = {first.index: builder.input}
    for number, operator in enumerate(file.operators()):
        try:
            _add(builder, operator, found)
        except Unsupported as error:
            raise Unsupported(f"operator {number}, {operator.name}: {error}") from error
    if not isinstance(output := found.get(last.index), Value):
        raise ValueError("no operator gives its output")
    network, stated = builder.network(output), builder.quantisation
    shape = builder.input.shape
    return Reading(
        network,
        stated if stated.covers(network) else None,
        shape[1:] if len(shape) > 1 and shape[0] == 1 else shape,
        (output.shape or (1,))[-1],
        last.type == "FLOAT32",
    )


def _add(builder: Builder, operator: Operator, found: dict[int, Operand]) -> None:
    for tensor in operator.inputs:
        if tensor and tensor.index not in found:
            if tensor.data is None:
                raise ValueError(f"{operator.name} reads tensor {tensor.index}, which has no value")
            builder.count(held=tensor.data.size)
            found[tensor.index] = tensor.real(tensor.data)
    (stored,) = operator.outputs
    if stored.index in found:
        raise ValueError(f"tensor {stored.index} is written twice")
    builder.operator, builder.format = operator.name, stored.format
    call = Call(builder, operator, tuple(found[t.index] if t else None for t in operator.inputs))
    found[stored.index] = result = OPERATORS[operator.name](call)
    if not isinstance(result, Value):
        builder.count(held=result.size)
        return
    _check_type(stored)
    if stored.type == "UINT8" and operator.name != "QUANTIZE":
        raise Unsupported("it works on uint8, as old files do; convert the model again, to int8")
    if stored.format and builder.format_of(result) != stored.format:
        raise Unsupported("its input and its output differ in scale or zero point")
    # An old file writes 1 for a length that it leaves open.
    sizes = zip(stored.shape, result.shape, strict=False)
    if len(stored.shape) == len(result.shape) and any(a not in (-1, 1, b) for a, b in sizes):
        raise ValueError(f"{operator.name} gives the shape {result.shape}, not {stored.shape}")


def _check_type(tensor: Tensor) -> None:
    if tensor.type != "FLOAT32" and tensor.format is None:
        raise Unsupported(
            f"it works on {tensor.type.lower()} values, and only float32 and quantised int8 are"
            " supported"
        )
