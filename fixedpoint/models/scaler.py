"""Per-feature scaling from 32-bit features to a model's 16-bit inputs."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ..arith import round_shift


@dataclass(frozen=True)
class Scaler:
    """Clamps feature i to `low[i]..high[i]`, then maps `low[i]` to `base[i]` along a line."""

    low: Ints
    high: Ints
    shift: Ints
    gain_q16: Ints
    base: Ints

    def apply(self, features: Ints) -> Ints:
        above = (features.clip(self.low, self.high) - self.low) >> self.shift
        return self.base + round_shift(above * self.gain_q16, 16)

    def limits(self) -> Ints:
        """The greatest absolute value that each output can take."""
        return np.asarray(np.abs(self.apply(np.stack([self.low, self.high]))).max(axis=0))

    def bounds(self) -> dict[str, tuple[int, int]]:
        """Gives the most that any input can make each intermediate, and the most that fits."""
        products = ((self.high - self.low) >> self.shift) * np.abs(self.gain_q16)
        return {
            "scaler product": (int(products.max()) + (1 << 15), 2**31 - 1),
            "scaler output": (int(self.limits().max()), 2**15 - 1),
        }
