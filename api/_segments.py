"""Heart states, rate and rhythm as results: from a segmenter's stages, and to CirCor's text."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .reference import RATE
from .reference.arrays import Floats
from .reference.segment import heart
from .reference.segment import rhythm as record
from .reference.segment.heart_rate import TIME, overall_rate
from .reference.states import END, STATE, UNKNOWN

StateRow = tuple[float, float, int]
"""Start and end in seconds, then 0 unknown, 1 S1, 2 systole, 3 S2 or 4 diastole."""

SHORTEST_S = 2.0
"""A shorter clip is not judged at all."""

ENOUGH_S = 3.0
"""A shorter clip without a rate may only lack the time for one."""

DECIDED_S = 5.0
"""A shorter clip may lack the time to be sure of a heart, so it keeps the beats that were found."""

_DOUBTFUL = "the beats are faint and uneven, so the heart rate may be wrong; try another site"

_TAIL_S = 0.05
"""A segmenter works in steps, so its last interval may end this far short of the recording."""


@dataclass(frozen=True)
class Rhythm:
    """How evenly the heart beats. It names no disease, and only the default method gives it."""

    verdict: Literal["regular", "irregular", "unknown"] = "unknown"
    """A child's swing with the breath is `regular`. It is `unknown` with fewer than five beats,
    or if the beats are uneven but faint."""
    longest_period_s: float | None = None
    """The longest time from one beat to the next. A faint beat that is missed counts as a pause,
    and a pause in noise is often missed."""


@dataclass(frozen=True)
class Stretch:
    """A time in which one heart was heard, in samples. No later stretch begins before `until`."""

    start: int
    end: int
    until: float

    def own(self, records: Floats) -> Floats:
        """Those of the `records` whose time, in the first column, belongs to this stretch."""
        return records[(self.start < records[:, TIME]) & (records[:, TIME] <= self.until)]


@dataclass(frozen=True)
class Segmentation:
    """`states` cover the recording without gaps. `reason` says why there is no rate, if so.

    The `stretches` are in order of length. The rate and the rhythm are those of the first.
    """

    states: tuple[StateRow, ...]
    heart_rate_bpm: float | None
    reason: str | None
    rhythm: Rhythm = Rhythm()
    stretches: tuple[Stretch, ...] = ()
    warnings: tuple[str, ...] = ()


def segmentation(outputs: Iterable[Floats], duration_s: float) -> Segmentation:
    """From the outputs of the stages of the job `segment`, in their order.

    The default method has four, and the others only the intervals and the readings of the rate.
    """
    intervals, readings, *judged = outputs
    if duration_s < SHORTEST_S:
        return Segmentation(_states(intervals[:0], duration_s), None, "too short")
    bpm, rhythm, stretches = None, Rhythm(), _stretches(judged[0]) if judged else ()
    doubtful = False
    if not judged:
        bpm = overall_rate(readings)
    elif duration_s >= DECIDED_S:
        intervals = _confirmed(intervals, judged[0])
    if stretches:
        own = stretches[0].own(judged[1])
        rhythm = rhythm_of(own)
        doubtful = rhythm.verdict == "unknown" and any(own[:, record.PERIODS] >= record.FEWEST)
        bpm = record.rate_of_stretch(stretches[0].own(readings), rhythm.verdict == "irregular")
    states = _states(intervals, duration_s)
    if bpm:
        warnings = (_DOUBTFUL,) if doubtful else ()
        return Segmentation(states, round(bpm, 1), None, rhythm, stretches, warnings)
    reason = "too few beats" if any(state for _, _, state in states) else "no heart sounds"
    reason = "too short" if duration_s < ENOUGH_S else reason
    return Segmentation(states, None, reason, Rhythm(), stretches)


def rhythm_of(records: Floats) -> Rhythm:
    """From one stretch's records of the stage `rhythm`: the usual verdict of the best informed."""
    longest = records[:, record.LONGEST].max(initial=0)
    if not longest:
        return Rhythm()
    periods = records[:, record.PERIODS]
    verdicts = records[periods == periods.max(), record.VERDICT].astype(np.int64)
    return Rhythm(record.VERDICTS[np.bincount(verdicts).argmax()], round(float(longest) / RATE, 2))


def _stretches(signals: Floats) -> tuple[Stretch, ...]:
    spans = heart.stretches(signals)
    limits = [*(start for start, _ in spans), np.inf][1:]
    found = [Stretch(*span, until) for span, until in zip(spans, limits, strict=True)]
    return tuple(sorted(found, key=lambda stretch: stretch.start - stretch.end))


def _confirmed(intervals: Floats, signals: Floats) -> Floats:
    """Firmware gives the first beats before it is sure. Here they stay only if it became so."""
    starts = signals[:, heart.START]
    began = np.append(0, starts)[np.searchsorted(signals[:, heart.TIME], intervals[:, END])]
    confirmed = intervals.copy()
    confirmed[~np.isin(began, starts[signals[:, heart.HEARD] > 0]), STATE] = UNKNOWN
    return confirmed


def _states(intervals: Floats, duration_s: float) -> tuple[StateRow, ...]:
    """Rows in seconds, with the pieces of an unknown stretch joined."""
    rows: list[StateRow] = []

    def extend(end_s: float, state: int) -> None:
        start_s, end_s = rows[-1][1] if rows else 0.0, round(min(end_s, duration_s), 4)
        if end_s > start_s:
            joined = rows and state == rows[-1][2] == 0
            rows.append((rows.pop()[0] if joined else start_s, end_s, state))

    ends_s = intervals[:, 1] / RATE
    if len(ends_s) and duration_s - ends_s[-1] <= _TAIL_S:
        ends_s[-1] = duration_s
    for end_s, state in zip(ends_s.tolist(), intervals[:, 2].tolist(), strict=True):
        extend(end_s, int(state))
    extend(duration_s, 0)
    return tuple(rows)


def states_tsv(states: Iterable[StateRow]) -> str:
    """The text of a CirCor `.tsv` file, which Audacity also imports as labels."""
    return "".join(f"{start:.4f}\t{end:.4f}\t{state}\n" for start, end, state in states)
