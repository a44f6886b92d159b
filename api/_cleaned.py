"""What the results of `denoise` and `lung` have in common."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ._audio.recording import Audio
from .reference.arrays import Floats


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A recording from which some sound was removed."""

    audio: Audio
    """The recording as it was read."""
    method: str
    """The method that ran."""
    samples: Floats = field(repr=False)
    """The result at 4 kHz, aligned with `audio.samples` and in the same counts."""

    @cached_property
    def removed_db(self) -> float | None:
        """The power of what was taken out, relative to the input; None if nothing was."""
        before, removed = self.audio.samples.var(), (self.audio.samples - self.samples).var()
        return round(10 * math.log10(removed / before), 2) if before and removed else None

    def to_json(self) -> dict[str, Any]:
        return {
            "file": self.audio.name,
            "duration_s": self.audio.duration_s,
            "method": self.method,
            "removed_db": self.removed_db,
        } | self.audio.to_json()
