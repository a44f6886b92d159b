"""A fitted model in integers: a scaler, then an SVM or an MLP."""

from dataclasses import dataclass

from ...reference.arrays import Ints
from ..arith import Constants
from .mlp import Mlp
from .scaler import Scaler
from .svm import Svm

SCORE_BITS = 10
"""Fraction bits of the scores of every model that a stage uses."""


@dataclass(frozen=True)
class Model:
    """Feature i has `input_bits[i]` fraction bits, and the scores have `score_bits`."""

    input_bits: Ints
    score_bits: int
    scaler: Scaler
    core: Svm | Mlp

    @property
    def inputs(self) -> int:
        return len(self.input_bits)

    @property
    def outputs(self) -> int:
        core = self.core
        return len(core.intercepts if isinstance(core, Svm) else core.layers[-1].biases)

    def scores(self, features: Ints) -> Ints:
        """One row of 32-bit scores for each row of 32-bit `features`."""
        return self.core.scores(self.scaler.apply(features))

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each accumulator, and the most that fits."""
        return self.scaler.bounds() | self.core.bounds(self.scaler.limits())


def c_constants() -> Constants:
    return {"score_bits": SCORE_BITS}
