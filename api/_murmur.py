"""The murmur verdict as a typed result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ._segments import Stretch
from .reference import RATE
from .reference.arrays import Floats
from .reference.murmur import verdict as record


@dataclass(frozen=True)
class Murmur:
    """What the longest stretch with a heart says about a murmur. It is no diagnosis."""

    verdict: Literal["present", "absent", "unknown"]
    probability: float
    """Where one recording in four has a murmur. Above 0.3 is `present`, and `unknown` has 0.25."""
    classes: tuple[str, ...]
    """If `present`: a systolic class, a diastolic class, or one of each."""
    reason: str | None = None
    """Why the verdict is `unknown`."""
    grade: Literal["soft", "loud"] | None = None
    """If `present`, by the default method: `soft` is grade I or II, and `loud` III or more."""


_REASONS = {
    record.GAPS: "too much of the sound was lost",
    record.NOISE: "too much noise to hear a murmur",
}
_GRADES: dict[int, Literal["soft", "loud"]] = {record.SOFT: "soft", record.LOUD: "loud"}


def last_record(verdicts: Floats) -> Floats:
    """The last record of the longest stretch with a heart, or of all if there is none."""
    without = (verdicts[:, record.REASON : record.GRADE] == record.NO_HEART).any(axis=1)
    firsts, ends = np.flatnonzero(np.diff(~without, prepend=False, append=False)).reshape(-1, 2).T
    times = np.append(0, verdicts[:, record.END])
    longest = ends[(times[ends] - times[firsts]).argmax()] if len(ends) else 0
    return np.asarray(verdicts[longest - 1])


def murmur_of(verdicts: Floats) -> Murmur:
    """The verdict on the longest stretch with a heart, from the records of the job `murmur`."""
    last = last_record(verdicts)
    why, grade = map(int, last[record.REASON :]) if len(last) > record.REASON else (0, 0)
    probability = round(float(last[record.PROBABILITY]), 4)
    if last[record.VERDICT] == record.UNKNOWN:
        reason = _REASONS.get(why) or _few_cycles(int(last[record.FOUND]), int(last[record.CLEAN]))
        return Murmur("unknown", round(probability, 2), (), reason)
    if last[record.VERDICT] == record.ABSENT:
        return Murmur("absent", probability, ())
    numbers = last[[record.SYSTOLIC_CLASS, record.DIASTOLIC_CLASS]]
    classes = tuple(record.CLASSES[int(n) - 1] for n in numbers if n)
    return Murmur("present", probability, classes, grade=_GRADES.get(grade))


def murmur_of_stretches(verdicts: Floats, stretches: Sequence[Stretch]) -> tuple[Murmur, list[str]]:
    """The verdict on the first of the `stretches`, and a warning if another one disagrees."""
    if not stretches:
        return murmur_of(verdicts), []
    first, *others = (murmur_of(stretch.own(verdicts)) for stretch in stretches)
    disagreeing = [
        (stretch, murmur)
        for stretch, murmur in zip(stretches[1:], others, strict=True)
        if murmur.verdict not in (first.verdict, "unknown")
    ]
    return first, [
        f"the murmur verdict is that of the longest stretch with a heart ({_span(stretches[0])}),"
        f" but it is {murmur.verdict} in {_span(stretch)}; is that another site or patient?"
        for stretch, murmur in disagreeing[:1]
    ]


def _span(stretch: Stretch) -> str:
    return f"{stretch.start / RATE:.0f} to {stretch.end / RATE:.0f} s"


def _few_cycles(found: int, clean: int) -> str:
    if found == 0:
        return "no whole heart cycle"
    lack = "too few heart cycles" if clean == found else "too few heart cycles above the noise"
    return f"{lack}: {clean} of the {record.FEWEST_CYCLES} needed"
