"""Holds one stage's outputs against the golden ones, exactly or within a tolerance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ...codegen.pipelines.stage import Record, Stage
from ...common.errors import StethosError
from ...reference.arrays import Floats
from ..comparison import paired_events
from .diagnosis import Cause, diagnose, fits


@dataclass(frozen=True)
class Tolerance:
    """All limits that are given must hold, and with none the comparison is exact.

    `max_error` is in the last bit. `max_shift` is how far an event may move, in the unit of its
    times; by default, as far as its stage says.
    """

    max_error: float | None = None
    min_snr_db: float | None = None
    max_shift: float | None = None

    def __post_init__(self) -> None:
        limits = ("max-error", self.max_error, 0), ("max-shift", self.max_shift, 0)
        for option, value, least in (*limits, ("min-snr", self.min_snr_db, -math.inf)):
            if value is not None and not (math.isfinite(value) and value >= least):
                needed = "0 or more" if least == 0 else "a number"
                raise StethosError(f"--{option} must be {needed}, not {value:g}")

    @property
    def is_exact(self) -> bool:
        return self.max_error is None and self.min_snr_db is None and self.max_shift is None


@dataclass(frozen=True)
class CaseDifference:
    """One stage on one case."""

    input: str
    """The name of the case."""
    values: int
    """How many values were compared."""
    max_error: float = 0
    """The greatest error, in the last bit."""
    index: int | None = None
    """Where that error is, counted in values."""
    record: int | None = None
    """The record that holds it."""
    column: int | None = None
    """Its place in that record."""
    snr_db: float | None = None
    """The SNR, or `null` if there is no error or no signal."""
    unpaired: int = 0
    """The records or events that only one side has."""
    max_shift: float | None = None
    """The farthest that an event has moved."""
    fault: str = ""
    """Why the case fails. It is empty if the case passes."""


@dataclass(frozen=True)
class Difference:
    """One stage over all cases."""

    stage: str
    """The stage's name."""
    max_error: float
    """The greatest error of any case, in the last bit."""
    input: str | None
    """The case that has that error."""
    index: int | None
    """Where it is in that case, counted in values."""
    record: int | None
    """The record that holds it."""
    column: int | None
    """Its place in that record."""
    snr_db: float | None
    """The SNR over all cases, or `null` if there is no error or no signal."""
    delay: float
    """A constant delay that was recognised, in records. It is positive if yours are late."""
    scale: float
    """A power of two or a change of sign that was recognised, or else 1."""
    byte_swapped: bool
    """Whether the values have their bytes in the other order."""
    diagnosis: str
    """The cause that was recognised, in words. A delay of events is given only here."""
    cases: tuple[CaseDifference, ...]
    """The same figures for each case."""
    shown: str = field(repr=False)
    """The case that a report draws. It is not in the JSON."""
    sides: tuple[Floats, Floats] = field(repr=False, compare=False)
    """The expected and the actual records of that case. They are not in the JSON."""

    def message(self, case: CaseDifference) -> str:
        cause = f"; {self.diagnosis}" if self.diagnosis else ""
        return case.fault and f"{case.input}: stage {self.stage} {case.fault}{cause}"

    def to_json(self) -> dict[str, Any]:
        content = {f.name: getattr(self, f.name) for f in fields(self) if f.repr}
        return content | {"cases": [vars(case) for case in self.cases]}


def compare_stage(
    name: str,
    record: Record,
    stage: Stage | None,
    cases: Mapping[str, tuple[Floats, Floats]],
    tolerance: Tolerance,
) -> Difference:
    """`cases` has the flat expected and actual values. `stage` is None if it is not known."""
    measured = [_measure(each, *pair, record, stage, tolerance) for each, pair in cases.items()]
    results, snr_db = [result for result, _ in measured], _snr_db(sum(p for _, p in measured))
    if (least := tolerance.min_snr_db) is not None and not _meets(
        sum(p for _, p in measured), least
    ):
        overall = f"over all cases it is {_decibels(snr_db)}, under {least:g}"
        results = [
            replace(result, fault=f"has an SNR of {_decibels(result.snr_db)}; {overall}")
            if not result.fault and not _meets(powers, least)
            else result
            for result, powers in measured
        ]
    worst = max(results, key=lambda result: result.max_error)
    failed = [result for result in results if result.fault]
    cause, words = _cause(list(cases.values()), record, stage) if failed else (Cause(), "")
    shown = (failed or [worst])[0].input
    return Difference(
        stage=name,
        max_error=worst.max_error,
        input=worst.input if worst.max_error else None,
        index=worst.index,
        record=worst.record,
        column=worst.column,
        snr_db=snr_db,
        delay=_plain(cause.delay / record.width),
        scale=cause.scale,
        byte_swapped=cause.byte_swapped,
        diagnosis=words,
        cases=tuple(results),
        shown=shown,
        sides=(_rows(cases[shown][0], record), _rows(cases[shown][1], record)),
    )


def _measure(
    name: str,
    expected: Floats,
    actual: Floats,
    record: Record,
    stage: Stage | None,
    tolerance: Tolerance,
) -> tuple[CaseDifference, Floats]:
    """One case without the limit on the SNR, which is for all together, and its `_powers`."""
    result = CaseDifference(name, expected.size)
    if len(broken := np.flatnonzero(~(np.abs(actual) < 1e100))):
        fault = f"gave {actual[broken[0]]} at index {broken[0]}"
        return replace(result, fault=fault), np.zeros((2, 2))
    wanted, got = _rows(expected, record), _rows(actual, record)
    counts, columns, kind = (len(wanted), len(got)), np.arange(record.width), "records"
    rows = partners = np.arange(min(counts))
    if stage and stage.events and not tolerance.is_exact:
        columns, kind = _measured_columns(stage), "events"
        rows, partners, shift = _paired(wanted, got, stage, columns, tolerance)
        result = replace(result, max_shift=_plain(shift))
    wanted, got = wanted[rows], got[partners]
    powers = _powers(wanted, got, stage, columns)
    result = replace(result, snr_db=_snr_db(powers), unpaired=sum(counts) - 2 * len(rows))
    errors, fault = np.abs(wanted - got)[:, columns], ""
    if errors.any():
        row, column = divmod(int(errors.argmax()), len(columns))
        at, column, error = int(rows[row]), int(columns[column]), _plain(errors.max())
        index = at * record.width + column
        result = replace(result, max_error=error, index=index, record=at, column=column)
        # A tolerance in time alone leaves the values exact.
        limit = tolerance.max_error or 0
        if error > limit and (tolerance.max_error is not None or tolerance.min_snr_db is None):
            place = f" (record {at}, column {column})" * (record.width > 1)
            fault = (
                f"has an error of {error:,} at index {index}{place}: expected"
                f" {_plain(wanted[row, column])}, but got {_plain(got[row, column])}"
            )
    if kind == "events" and result.unpaired:
        fault = f"lacks {counts[0] - len(rows)} of {counts[0]} events"
        fault += f", and has {counts[1] - len(rows)} that are not expected"
    elif actual.size % record.width:
        fault = f"has {actual.size:,} values, not {expected.size:,}"
    elif result.unpaired:
        fault = f"has {counts[1]:,} records, not {counts[0]:,}"
    return replace(result, fault=fault), powers


def _rows(values: Floats, record: Record) -> Floats:
    return values[: values.size // record.width * record.width].reshape(-1, record.width)


def _measured_columns(stage: Stage) -> Any:
    """The columns of an event that hold a measurement, and neither a time nor a label."""
    assert stage.events
    width = stage.record.width
    if stage.signal is np.asarray:
        # Such records of the library's hold only times and labels.
        counted = np.full(width, stage.folder is not None or not stage.record.struct)
    else:
        flat = np.ones((width, width))
        counted = (
            (stage.signal(flat + np.eye(width)) != stage.signal(flat)).reshape(width, -1).any(1)
        )
    return np.setdiff1d(np.flatnonzero(counted), [*stage.events.times, *stage.events.labels])


def _paired(
    wanted: Floats, got: Floats, stage: Stage, measured: Any, tolerance: Tolerance
) -> tuple[Any, Any, float]:
    """The rows of each side that are the same events, and the farthest that one has moved."""
    assert stage.events
    reach = tolerance.max_shift
    if reach is None:
        reach = max(stage.events.tolerance, tolerance.max_error or 0)
    others = np.setdiff1d(np.arange(stage.record.width), [*measured, *stage.events.labels])
    times = (*stage.events.times, *others.tolist())
    pairs = paired_events(wanted, got, replace(stage.events, times=times, tolerance=reach))
    rows, partners = np.array(pairs, np.int64).reshape(2, -1)
    return rows, partners, float(np.abs(wanted[rows] - got[partners])[:, times].max(initial=0))


def _powers(wanted: Floats, got: Floats, stage: Stage | None, columns: Any) -> Floats:
    """The powers of the signal and of the error: of whole records, and of the stage's `signal`.

    They are in the stage's real units, where a shared exponent has its proper weight.
    """
    views = [(wanted[:, columns], got[:, columns])] * 2
    with np.errstate(all="ignore"):
        if stage and wanted.size and len(columns) and fits(got, stage.record):
            shape = wanted.shape[: 1 + (stage.record.width > 1)]
            real = [stage.to_float(side.astype(np.int64).reshape(shape)) for side in (wanted, got)]
            views[1] = stage.signal(real[0]), stage.signal(real[1])
            views[0] = views[1] if stage.events else (real[0], real[1])
        powers = np.array([[np.sum(w**2), np.sum((w - g) ** 2)] for w, g in views])
    return np.asarray(np.nan_to_num(powers, nan=1e300, posinf=1e300))


def _snr_db(powers: Any) -> float | None:
    ratios = [signal / error for signal, error in powers if error]
    return round(10 * math.log10(min(ratios)), 1) if ratios and min(ratios) else None


def _meets(powers: Any, least_db: float) -> bool:
    return all(not e or (s / e > 0 and 10 * math.log10(s / e) >= least_db) for s, e in powers)


def _decibels(snr_db: float | None) -> str:
    return "-inf dB" if snr_db is None else f"{snr_db} dB"


def _plain(value: Any) -> float:
    return int(value) if value == int(value) else float(f"{value:.9g}")


def _cause(
    pairs: list[tuple[Floats, Floats]], record: Record, stage: Stage | None
) -> tuple[Cause, str]:
    if stage and stage.events and all(e.shape == a.shape for e, a in pairs):
        times = list(stage.events.times)
        moved = np.unique(np.concatenate([_rows(a - e, record)[:, times] for e, a in pairs]))
        if len(moved) == 1 and moved[0] and np.isfinite(moved[0]):
            when = "late" if moved[0] > 0 else "early"
            return Cause(), f"every event has a constant delay: it is {abs(moved[0]):g} {when}"
    cause = diagnose(pairs, record)
    return (cause, cause.describe(record)) if cause else (Cause(), "")
