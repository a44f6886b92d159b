"""The number formats that a conversion is asked to use."""

from dataclasses import dataclass
from typing import Literal

from ...reference.arrays import Ints

Arithmetic = Literal["narrow", "wide", "float32 features"]
"""From the cheapest to the most exact. The last is for trees, which only compare features."""


@dataclass(frozen=True)
class Formats:
    """Fraction bits that are None are for the quantiser to choose.

    `is_shared` says that `input_bits` are not the user's, but were chosen for several models.
    """

    input_bits: int | Ints | None
    score_bits: int | None
    arithmetic: Arithmetic = "narrow"
    is_shared: bool = False

    @property
    def is_wide(self) -> bool:
        return self.arithmetic != "narrow"

    @property
    def has_users_inputs(self) -> bool:
        return self.input_bits is not None and not self.is_shared
