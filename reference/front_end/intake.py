"""Keeps track of the input: which samples were lost, and when the others are passed on.

This only compares and counts the input's own 24-bit words, so the fixed-point model shares it.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Ints
from . import gaps, microphone


@dataclass(frozen=True)
class Intake:
    """The input `x_q8`, its `lost` samples, and the input with a sample held through each gap."""

    rate: int
    x_q8: Ints
    lost: Flags
    held_q8: Ints
    passed: list[int]
    """How many inputs have been passed on at the end of each whole second."""

    @classmethod
    def of(cls, x_q8: Ints, rate: int, reported: Flags | None) -> "Intake":
        reported = np.zeros(len(x_q8), bool) if reported is None else reported
        x_q8, ends = np.where(reported, 0, x_q8), range(rate, len(x_q8) + 1, rate)
        passed = [gaps.decided(x_q8, rate, reported, end) for end in ends]
        return cls(rate, x_q8, *gaps.find_gaps(x_q8, rate, reported), passed)

    def first_fine_output(self, outputs: int) -> int:
        """The first of the `outputs` that follows a sample of more than 16 bits."""
        first = gaps.first_fine(self.x_q8)
        return microphone.outputs_ready(first, self.rate) if first < len(self.x_q8) else outputs

    def seconds(self, outputs: int) -> tuple[Ints, Ints]:
        """For each status record: the last output before it, and how many inputs were lost."""
        passed, ready = self.passed, [microphone.outputs_ready(n, self.rate) for n in self.passed]
        if len(self.x_q8) % self.rate:
            passed, ready = [*passed, len(self.x_q8)], [*ready, outputs]
        lost = np.diff(np.append(0, np.cumsum(self.lost))[[0, *passed]])
        return np.array(ready, np.int64) - 1, lost
