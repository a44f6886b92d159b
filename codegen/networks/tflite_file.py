"""Reads the operators and tensors of a .tflite file, without asking what they mean."""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tflite
from numpy.typing import NDArray

from ...common.errors import StethosError
from ...fixedpoint.networks.formats import Format
from ...reference.arrays import Floats, Ints

MOST_BYTES = 16 << 20
MOST_OPERATORS = 2000
MOST_OPERANDS = 256
MOST_SCALES = 1 << 16
MOST_AXES = 6

_STORED_TYPES = {
    name: np.dtype(name.lower()).newbyteorder("<")
    for name in ("FLOAT16", "FLOAT32", "INT8", "UINT8", "INT16", "INT32", "INT64")
}


class Unsupported(Exception):
    """Something in a sound file that cannot be converted. A damaged file raises `ValueError`."""


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turns each fault that is found in the file into an error that names it."""
    try:
        yield
    except Unsupported as error:
        raise StethosError(f"{path}: {error}") from error
    except (struct.error, ValueError, TypeError, LookupError, ArithmeticError) as error:
        raise StethosError(f"{path}: damaged or cut short: {error}") from error


@dataclass(frozen=True)
class Tensor:
    """An axis of `shape` is -1 if the file leaves its length open. Only a constant has `data`.

    A quantised tensor has one of `scales` and `zeros`, or one for each index along `axis`.
    """

    index: int
    type: str
    shape: tuple[int, ...]
    data: NDArray[Any] | None
    scales: Floats
    zeros: Ints
    axis: int

    @property
    def format(self) -> Format | None:
        """That of an 8-bit tensor with one scale. Unsigned values are read as signed, less 128."""
        if self.type not in ("INT8", "UINT8") or len(self.scales) != 1:
            return None
        zero = int(self.zeros[0]) - 128 * (self.type == "UINT8")
        if not -128 <= zero <= 127:
            raise ValueError(f"tensor {self.index} has the zero point {self.zeros[0]}")
        return Format(float(self.scales[0]), zero)

    def real(self, data: NDArray[Any]) -> NDArray[Any]:
        """What `data` stands for. Plain integers, such as a shape, stay integers."""
        if data.dtype.kind == "f":
            if not np.isfinite(data).all():
                raise Unsupported("it has a constant that is NaN or infinite")
            return data.astype(np.float64)
        if not len(self.scales):
            return data.astype(np.int64)
        axis = self.axis if data.ndim > 1 else 0
        along = [-1 if each == axis else 1 for each in range(data.ndim)]
        return np.asarray((data - self.zeros.reshape(along)) * self.scales.reshape(along))


@dataclass(frozen=True)
class Operator:
    """An input that the file leaves out is None."""

    name: str
    inputs: tuple[Tensor | None, ...]
    outputs: tuple[Tensor, ...]
    _options: Any

    def option(self, name: str, default: Any = 0) -> Any:
        """An option by its name in the schema, such as `StrideW`."""
        return getattr(self._options, name, lambda: default)()


class File:
    """The main graph of a file. Tensors are read when an operator that uses them is."""

    def __init__(self, path: Path) -> None:
        self._content = _read(path)
        self._model = tflite.Model.GetRootAs(self._content)
        if (version := self._model.Version()) != 3:
            raise Unsupported(f"it has version {version} of the schema, and only 3 is supported")
        self._graph = _item(self._model, "Subgraphs", 0)
        if (count := self._graph.OperatorsLength()) > MOST_OPERATORS:
            raise Unsupported(f"too large: {count:,} operators, of at most {MOST_OPERATORS:,}")
        self._operators = [self._graph.Operators(number) for number in range(count)]
        self.operator_names = [self._name(operator) for operator in self._operators]

    def ends(self) -> tuple[Tensor, Tensor]:
        """The input and the output."""
        inputs, outputs = _vector(self._graph, "Inputs"), _vector(self._graph, "Outputs")
        if len(inputs) != 1 or len(outputs) != 1:
            raise Unsupported(
                f"it has {len(inputs)} inputs and {len(outputs)} outputs, and only one of each is"
                " supported"
            )
        return self._tensor(inputs[0]), self._tensor(outputs[0])

    def operators(self) -> Iterator[Operator]:
        for name, operator in zip(self.operator_names, self._operators, strict=True):
            inputs, outputs = _vector(operator, "Inputs"), _vector(operator, "Outputs")
            if max(len(inputs), len(outputs)) > MOST_OPERANDS:
                raise Unsupported(f"too large: its {name} has over {MOST_OPERANDS} operands")
            yield Operator(
                name,
                tuple(None if index == -1 else self._tensor(index) for index in inputs),
                tuple(map(self._tensor, outputs)),
                _options(operator),
            )

    def _name(self, operator: Any) -> str:
        code = _item(self._model, "OperatorCodes", operator.OpcodeIndex())
        number = max(code.BuiltinCode(), code.DeprecatedBuiltinCode())
        if number == tflite.BuiltinOperator.CUSTOM:
            return f"the custom operator {(code.CustomCode() or b'')[:80].decode(errors='replace')}"
        return _name_in(tflite.BuiltinOperator, number) or f"operator number {number}"

    def _tensor(self, index: int) -> Tensor:
        tensor = _item(self._graph, "Tensors", int(index))
        kind = _name_in(tflite.TensorType, tensor.Type()) or "unknown"
        if kind not in _STORED_TYPES or tensor.Sparsity():
            kind = "sparse" if kind in _STORED_TYPES else kind.lower()
            raise Unsupported(f"it has {kind} tensors, which are not supported")
        if max(tensor.ShapeLength(), tensor.ShapeSignatureLength()) > MOST_AXES:
            raise Unsupported(f"it has a tensor of more than {MOST_AXES} axes")
        shape = tuple(map(int, _vector(tensor, "Shape")))
        data = None
        if len(stored := self._bytes(tensor.Buffer())):
            if len(stored) != math.prod(shape) * _STORED_TYPES[kind].itemsize:
                raise ValueError(f"tensor {index} has {len(stored)} bytes for the shape {shape}")
            data = stored.view(_STORED_TYPES[kind]).reshape(shape)
        scales, zeros, axis = np.zeros(0), np.zeros(0, np.int64), 0
        if (quantisation := tensor.Quantization()) and not kind.startswith("FLOAT"):
            if len(scales := _vector(quantisation, "Scale")) > MOST_SCALES:
                raise Unsupported(f"too large: a tensor has over {MOST_SCALES:,} scales")
            zeros, axis = _vector(quantisation, "ZeroPoint"), quantisation.QuantizedDimension()
            if not (
                np.isfinite(scales).all() and (scales >= 0 if kind == "INT32" else scales > 0).all()
            ):
                raise ValueError(f"tensor {index} has a scale that is not positive")
        return Tensor(
            int(index),
            kind,
            tuple(map(int, _vector(tensor, "ShapeSignature"))) or shape,
            data,
            scales.astype(np.float64),
            np.resize(zeros, len(scales)).astype(np.int64),
            axis,
        )

    def _bytes(self, index: int) -> NDArray[np.uint8]:
        """A buffer lies in the flatbuffer, or else after it."""
        buffer = _item(self._model, "Buffers", index)
        if buffer.Offset() > 1:
            return np.frombuffer(self._content, np.uint8, buffer.Size(), buffer.Offset())
        return _vector(buffer, "Data")


def _read(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise Unsupported("not a file")
        with path.open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise Unsupported(f"cannot read: {error.strerror}") from error
    if content[4:8] != b"TFL3":
        is_keras = content.startswith((b"PK", b"\x89HDF"))
        hint = "; convert a Keras model with tf.lite.TFLiteConverter first" * is_keras
        raise Unsupported(f"not a .tflite file{hint}")
    if len(content) > MOST_BYTES:
        raise Unsupported(f"too large: the limit is {MOST_BYTES >> 20} MiB")
    return content


def _item(table: Any, field: str, index: int) -> Any:
    """The schema's own accessors do not check an index."""
    if not 0 <= index < getattr(table, f"{field}Length")():
        raise ValueError(f"its {field.lower()} have no number {index}")
    return getattr(table, field)(index)


def _vector(table: Any, field: str) -> NDArray[Any]:
    found = getattr(table, f"{field}AsNumpy")()
    return found if isinstance(found, np.ndarray) else np.zeros(0, np.uint8)


def _name_in(enumeration: type, number: int) -> str | None:
    """From Python 3.13, a class also holds a number of its own, `__firstlineno__`."""
    named = vars(enumeration).items()
    return next((n for n, value in named if value == number and not n.startswith("_")), None)


def _options(operator: Any) -> Any:
    name = _name_in(tflite.BuiltinOptions, operator.BuiltinOptionsType())
    table = operator.BuiltinOptions()
    if table is None or not hasattr(tflite, str(name)):
        return None
    options = getattr(tflite, str(name))()
    options.Init(table.Bytes, table.Pos)
    return options
