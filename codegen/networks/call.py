"""One operator of a file, with the values that it is called on."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .builder import NO_LIMITS, Builder, Value
from .tflite_file import Operator, Tensor, Unsupported

Operand = Value | NDArray[Any]
"""An array is known at conversion. It is a constant, or is worked out from shapes."""

RELU, RELU6 = (0.0, math.inf), (0.0, 6.0)
_FUSED = {0: NO_LIMITS, 1: RELU, 2: (-1.0, 1.0), 3: RELU6}
"""The limits of an output, by the schema's number for its fused activation."""


@dataclass(frozen=True)
class Call:
    builder: Builder
    operator: Operator
    operands: tuple[Operand | None, ...]

    @property
    def is_known(self) -> bool:
        """Whether the result does not depend on the network's input."""
        return not any(isinstance(operand, Value) for operand in self.operands)

    @property
    def limits(self) -> tuple[float, float]:
        if (fused := self.operator.option("FusedActivationFunction")) not in _FUSED:
            raise Unsupported("its fused activation is not supported")
        return _FUSED[fused]

    def has(self, place: int) -> bool:
        return place < len(self.operands) and self.operands[place] is not None

    def operand(self, place: int) -> Operand:
        if not self.has(place) or (found := self.operands[place]) is None:
            raise ValueError(f"{self.operator.name} lacks an input")
        return found

    def tensor(self, place: int) -> Tensor:
        if (found := self.operator.inputs[place]) is None:
            raise ValueError(f"{self.operator.name} lacks an input")
        return found

    def value(self, place: int) -> Value:
        """An operand as a tensor of the network."""
        if isinstance(found := self.operand(place), Value):
            return found
        return self.builder.constant(found, self.tensor(place).format)

    def known(self, place: int) -> NDArray[Any]:
        if isinstance(found := self.operand(place), Value):
            raise Unsupported(f"its input {place} must be a constant")
        return found

    def integers(self, place: int) -> list[int]:
        found = self.known(place)
        if found.dtype.kind != "i" or found.size > 64:
            raise ValueError(f"input {place} of {self.operator.name} is not a few integers")
        return list(map(int, np.ravel(found)))
