"""The record that every murmur detector gives, and how it is filled from the scores."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Number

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

REASONS = ("few_cycles", "gaps", "noise", "no_heart")
FEW_CYCLES, GAPS, NOISE, NO_HEART = range(1, 1 + len(REASONS))
"""These say why a verdict is `unknown`."""

GRADES = ("soft", "loud")
SOFT, LOUD = range(1, 1 + len(GRADES))
"""Soft is Levine's grade I or II, and loud is grade III or above."""

FEWEST_CYCLES = 3
"""With fewer clean cycles than this, the verdict is `unknown`."""

SCORE_LIMIT = 16
"""Log odds of this size stand for certainty."""

PRIOR = float(np.log(0.25 / 0.75))
"""The score without evidence: about one in four of the fitted patients' recordings has a murmur."""


def decide(
    records: NDArray[Number],
    known: Flags,
    scores: NDArray[Number],
    timings: NDArray[Number],
    prior: float,
    threshold: float,
) -> NDArray[Number]:
    """Fills each verdict up to its score. The time and the counts of cycles come from `records`.

    `timings` holds a score for each class, and then the log odds of each phase. A murmur is put in
    the likelier phase, and also in the other one if that is likely.
    """
    present = known & (scores > threshold)
    systolic, diastolic, phases = np.hsplit(timings, [len(SYSTOLIC), len(CLASSES)])
    heard = present[:, None] & ((phases > 0) | (phases.argmax(axis=1)[:, None] == [0, 1]))
    best = np.column_stack([systolic.argmax(axis=1), len(SYSTOLIC) + diastolic.argmax(axis=1)])
    verdicts = np.select([present, known], [PRESENT, ABSENT], UNKNOWN)
    columns = [records[:, :VERDICT], verdicts, heard * (best + 1), np.where(known, scores, prior)]
    return np.column_stack(columns)


def probability(scores: Floats) -> Floats:
    """The logistic function, in a form that cannot overflow."""
    return 0.5 + 0.5 * np.tanh(scores / 2)
