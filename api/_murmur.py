"""The murmur verdict as a typed result."""

from dataclasses import dataclass
from typing import Literal

from .reference.arrays import Floats
from .reference.murmur import verdict as record


@dataclass(frozen=True)
class Murmur:
    """What a whole recording says about a murmur. It is no diagnosis."""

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


def murmur_of(verdicts: Floats) -> Murmur:
    """From the output of the job `murmur`, whose last record covers the recording."""
    last = verdicts[-1]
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


def _few_cycles(found: int, clean: int) -> str:
    if found == 0:
        return "no whole heart cycle"
    lack = "too few heart cycles" if clean == found else "too few heart cycles above the noise"
    return f"{lack}: {clean} of the {record.FEWEST_CYCLES} needed"
