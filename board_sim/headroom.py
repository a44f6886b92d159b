"""How much of its integer type a stage uses, and how often it saturates."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from ..codegen.pipelines.stage import Record, Stage
from ..fixedpoint.arith import CLAMPS, Clamps
from ..reference.arrays import Ints


@dataclass
class Headroom:
    """`at_limits` counts outputs at either end of the type, and `inside` what `saturate` did."""

    record: Record
    lowest: int = 0
    highest: int = 0
    at_limits: Clamps = field(default_factory=Clamps)
    inside: Clamps = field(default_factory=Clamps)

    def add(self, records: Ints, inside: Clamps) -> None:
        limits = np.iinfo(self.record.dtype)
        self.lowest = int(records.min(initial=self.lowest))
        self.highest = int(records.max(initial=self.highest))
        self.at_limits.add(
            int(np.sum((records <= limits.min) | (records >= limits.max))), records.size
        )
        self.inside.add(inside.clamped, inside.values)

    @property
    def peak(self) -> int:
        return max(self.highest, -self.lowest)

    @property
    def unused_bits(self) -> int:
        """By how many bits every output could be shifted up."""
        used = max(self.highest, ~self.lowest, 0).bit_length() + 1
        return 8 * np.dtype(self.record.dtype).itemsize - used

    @property
    def saturation(self) -> Clamps:
        """Whichever count is the greater. A value may be in both, so they are not added."""
        return max(self.at_limits, self.inside, key=lambda each: each.clamped)


class ClampCounts(dict[str, Clamps]):
    """What `saturate` does in each stage of one run of the fixed-point model."""

    @contextmanager
    def monitoring(self, stage: Stage) -> Iterator[None]:
        token = CLAMPS.set(self.setdefault(stage.name, Clamps()))
        try:
            yield
        finally:
            CLAMPS.reset(token)
