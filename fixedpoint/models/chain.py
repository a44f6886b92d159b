"""A model as steps that each take and give 32-bit values."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Floats, Ints
from .forest import Forest
from .linear import Linear
from .model import Model
from .polynomial import Polynomial
from .wide import WideMlp, WideSvm

Step = Linear | Polynomial | Forest | Model | WideSvm | WideMlp


@dataclass(frozen=True)
class Chain:
    """`last` gives the scores, from the features or from their `projection`.

    If there are `columns`, only those features are used. If it `takes_floats`, each feature is the
    32 bits of a float, and `last` only compares them.
    """

    input_bits: Ints
    score_bits: int
    projection: Linear | None
    last: Step
    columns: Ints | None = None
    takes_floats: bool = False

    @property
    def inputs(self) -> int:
        return len(self.input_bits)

    @property
    def outputs(self) -> int:
        return self.last.outputs

    def scores(self, features: Ints) -> Ints:
        """One row of 32-bit scores for each row of 32-bit `features`."""
        x = features if self.columns is None else features[:, self.columns]
        x = in_order(x) if self.takes_floats else x
        return self.last.scores(self.projection.scores(x) if self.projection else x)

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        first = self.projection.bounds() if self.projection else {}
        return {f"projection's {what}": pair for what, pair in first.items()} | self.last.bounds()


def float32_patterns(x: Floats) -> Ints:
    """Gives the 32 bits of the nearest float32 to each value, as a signed integer."""
    most = np.finfo(np.float32).max
    return x.clip(-most, most).astype(np.float32).view(np.int32).astype(np.int64)


def in_order(patterns: Ints) -> Ints:
    """Gives integers that are in the same order as the floats that have these bits."""
    return np.where(patterns < 0, -(patterns & 0x7FFFFFFF), patterns)
