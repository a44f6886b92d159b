"""The record that every murmur detector gives, and how it is filled from the scores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats

SYSTOLIC = ("early-systolic", "mid-systolic", "late-systolic", "holosystolic")
DIASTOLIC = ("early-diastolic", "mid-diastolic", "late-diastolic")
CLASSES = SYSTOLIC + DIASTOLIC
"""A record numbers them from 1, and has 0 for none."""

VERDICTS = ("unknown", "absent", "present")
UNKNOWN, ABSENT, PRESENT = range(len(VERDICTS))

END, FOUND, CLEAN, VERDICT, SYSTOLIC_CLASS, DIASTOLIC_CLASS, SCORE, PROBABILITY = range(8)
"""The columns of a record. The score is the log odds of a murmur."""

REASON, GRADE = 8, 9
"""Two more columns, which only the default method has. Each is 0 where it does not apply."""

REASONS = ("few_cycles", "gaps", "noise")
FEW_CYCLES, GAPS, NOISE = range(1, 1 + len(REASONS))
"""Why a verdict is `unknown`."""

GRADES = ("soft", "loud")
SOFT, LOUD = range(1, 1 + len(GRADES))
"""Levine's grades I and II, and III and above."""

FEWEST_CYCLES = 3

SCORE_LIMIT = 16
"""Log odds that stand for certainty."""

PRIOR = float(np.log(0.25 / 0.75))
"""The score without evidence: about one in four of the fitted patients' recordings has a murmur."""


def decide(
    typical: NDArray[Any],
    known: Flags,
    scores: NDArray[Any],
    timings: NDArray[Any],
    prior: float,
    threshold: float,
) -> NDArray[Any]:
    """Records up to the score. A murmur is in the likelier phase, and in the other if likely."""
    present = known & (scores > threshold)
    systolic, diastolic, phases = np.hsplit(timings, [len(SYSTOLIC), len(CLASSES)])
    heard = present[:, None] & ((phases > 0) | (phases.argmax(axis=1)[:, None] == [0, 1]))
    best = np.column_stack([systolic.argmax(axis=1), len(SYSTOLIC) + diastolic.argmax(axis=1)])
    verdicts = np.select([present, known], [PRESENT, ABSENT], UNKNOWN)
    columns = [typical[:, :VERDICT], verdicts, heard * (best + 1), np.where(known, scores, prior)]
    return np.column_stack(columns)


def probability(scores: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(scores / 2)
