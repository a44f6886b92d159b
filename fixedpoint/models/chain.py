"""A model as steps that each take and give 32-bit values."""

from dataclasses import dataclass

from ...reference.arrays import Ints
from .forest import Forest
from .linear import Linear
from .model import Model
from .polynomial import Polynomial

Step = Linear | Polynomial | Forest | Model


@dataclass(frozen=True)
class Chain:
    """`last` gives the scores, from the features or from their `projection`."""

    input_bits: Ints
    score_bits: int
    projection: Linear | None
    last: Step

    @property
    def inputs(self) -> int:
        return len(self.input_bits)

    @property
    def outputs(self) -> int:
        return self.last.outputs

    def scores(self, features: Ints) -> Ints:
        """One row of 32-bit scores for each row of 32-bit `features`."""
        return self.last.scores(self.projection.scores(features) if self.projection else features)

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        first = self.projection.bounds() if self.projection else {}
        return {f"projection's {what}": pair for what, pair in first.items()} | self.last.bounds()
