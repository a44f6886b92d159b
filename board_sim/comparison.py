"""Compares streams of records: where integers first differ, and how far they are from float."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..codegen.pipelines.stage import Events, Stage
from ..reference.arrays import Floats, Ints

MOST_UNPAIRED = 0.1
"""Rounding may tip a close decision, so this fraction of events may be on one side only."""


@dataclass(frozen=True)
class Mismatch:
    """Where two streams of records first differ."""

    input: str
    """The recording's name."""
    stage: str
    """The stage's name."""
    backend: str
    """What gave the wrong value."""
    index: int
    """It counts values from the start of the stage's output."""
    expected: int | None
    """The right value, or None if there should be none."""
    actual: int | None
    """The value that came, or None if it is missing."""

    def __str__(self) -> str:
        expected, actual = ("nothing" if v is None else v for v in (self.expected, self.actual))
        return (
            f"{self.input}: stage {self.stage} differs first at index {self.index}:"
            f" expected {expected}, but {self.backend} gave {actual}"
        )


def differences(expected: NDArray[Any], actual: NDArray[Any]) -> NDArray[np.intp]:
    """The flat indices that differ. Every value that only one side has counts."""
    shared, longest = sorted((expected.size, actual.size))
    unequal = np.flatnonzero(expected.ravel()[:shared] != actual.ravel()[:shared])
    return np.concatenate([unequal, np.arange(shared, longest)])


def first_mismatch(
    input_name: str, stage: str, backend: str, expected: NDArray[Any], actual: NDArray[Any]
) -> Mismatch | None:
    where = differences(expected, actual)
    if len(where) == 0:
        return None
    index = int(where[0])
    values = [int(side.flat[index]) if index < side.size else None for side in (expected, actual)]
    return Mismatch(input_name, stage, backend, index, *values)


def paired_events(wanted: Floats, got: Floats, events: Events) -> tuple[list[int], list[int]]:
    """The rows of each side that are the same events. Each row is used once, the nearest first."""
    times, labels = list(events.times), list(events.labels)
    order = np.argsort(got[:, times[0]], kind="stable")
    reach = wanted[:, times[:1]] + [-events.tolerance - 0.5, events.tolerance + 0.5]
    pairs = []
    for row, (first, last) in enumerate(np.searchsorted(got[order, times[0]], reach)):
        near = order[first:last]
        apart = np.abs(got[near][:, times] - wanted[row, times]).max(axis=1)
        same = (apart <= events.tolerance) & (got[near][:, labels] == wanted[row, labels]).all(1)
        pairs += [(gap, row, int(n)) for gap, n in zip(apart[same], near[same], strict=True)]
    partners: dict[int, int] = {}
    used = set()
    for _, row, other in sorted(pairs):
        if row not in partners and other not in used:
            partners[row] = other
            used.add(other)
    return list(partners), list(partners.values())


@dataclass
class Distance:
    """A stage's distance from float. `records` counts both sides', `unpaired` those of one only.

    Events are paired by their times. Other records are paired in order, if there are as many.
    """

    stage: Stage
    values: int = 0
    records: int = 0
    unpaired: int = 0
    signal: float = 0.0
    error: float = 0.0

    def add(self, reference: Floats, fixed: Ints) -> None:
        wanted, got = reference, self.stage.to_float(fixed)
        count = len(wanted) + len(got)
        self.values += fixed.size
        self.records += count
        if self.stage.events and len(wanted) and len(got) and wanted.shape[1:] == got.shape[1:]:
            rows, partners = paired_events(wanted, got, self.stage.events)
            wanted, got = wanted[rows], got[partners]
        if wanted.shape != got.shape or not len(wanted):
            self.unpaired += count
            return
        self.unpaired += count - 2 * len(wanted)
        wanted, got = map(self.stage.signal, (wanted, got))
        self.signal += float(np.sum(wanted**2))
        self.error += float(np.sum((wanted - got) ** 2))

    def fault(self, min_snr_db: float | None = None) -> str | None:
        """Why the stage is too far from float, by default for the floor in its registration."""
        least = self.stage.min_snr_db if min_snr_db is None else min_snr_db
        if self.unpaired > (MOST_UNPAIRED * self.records if self.stage.events else 0):
            kind = "events" if self.stage.events else "records"
            return f"{self.unpaired:,} of {self.records:,} {kind} are only in float or in integers"
        if not math.isfinite(self.error):
            return "the float values are not finite"
        snr_db = self.snr_db()
        if self.error and (snr_db is None or snr_db < least):
            return f"SNR to float is {snr_db} dB, under {least:g}"
        return None

    def snr_db(self) -> float | None:
        """None if there is no signal, or no error."""
        if not (self.signal and self.error and math.isfinite(self.error)):
            return None
        return round(10 * math.log10(self.signal / self.error), 1)
