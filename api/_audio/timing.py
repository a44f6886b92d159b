"""Decides when each row of a table was sampled, from the user's rates, the file's and its times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..common.errors import StethosError
from ..reference.arrays import Floats
from .gaps import Losses, with_gaps
from .origin import check_rate
from .pace import at_even_times, gaps_in, uneven_times
from .timebase import Clock, lost_samples, roundest, time_column

_AGREE = 0.01
"""Rates that differ by a smaller share than this are the same."""

_STRETCHES = 16


@dataclass(frozen=True)
class Rates:
    """What the user says: `given` is for a file that states no rate, and `true` overrules any."""

    given: float | None = None
    true: float | None = None

    @classmethod
    def checked(cls, name: str, given: float | None, true: float | None) -> "Rates":
        for rate in (given, true):
            if rate is not None:
                check_rate(name, rate)
        return cls(None if true else given, true)


@dataclass(frozen=True)
class Timing:
    """The rows lie evenly at `rate` but for `losses`, unless they have `times`, in samples."""

    rate: float
    losses: Losses = field(default_factory=dict)
    times: Floats | None = None
    clock: Clock | None = None
    """The column whose times hold."""
    period: float = 0
    """The time of one sample, in the unit of that column."""
    tally: str | None = None
    """The note that counts the losses."""

    def blocks(self, rows: Floats) -> Iterator[Floats]:
        if self.times is None:
            return with_gaps(rows, self.losses, self.rate)
        return at_even_times(rows, self.times, self.rate)

    def frames(self, rows: int) -> int:
        return rows + sum(self.losses.values()) if self.times is None else int(self.times[-1]) + 1


def timing_of(
    name: str,
    rates: Rates,
    stated: float | None,
    clocks: Sequence[Clock],
    rows: Floats,
    notes: list[str],
    headings: Sequence[str] = (),
    dropped: Losses | None = None,
) -> Timing:
    """`stated` is the rate that the file names, and `dropped` are the losses that it reports."""
    jumps = lost_samples(clocks)
    losses, rate = jumps or dropped or {}, rates.true or rates.given or stated
    column = None if rates.true else time_column(clocks, losses, headings, rate)
    clock, period = None, 0.0
    if column:
        clock, period = column.clock, column.period
        was_guessed = column.guess and not rate
        if clock.backlog:
            notes.append(
                f"the first {clock.backlog + 1} rows came nearly at once, as from a buffer;"
                " they are given the pace of the rest"
            )
        times = uneven_times(clock, losses, rows, column.rate)
        if times is not None and (rate is None or 0.5 < rate / column.rate < 2):
            timing = _followed(name, clock, times * column.unit, column.unit, rate, notes)
            notes += [f"the times are taken as {column.guess}; --rate overrides"] * bool(
                was_guessed
            )
            return timing
        if rate and abs(column.rate / rate - 1) > _AGREE:
            # A heading names the rate that was meant, but a log's stamps may be those of printing.
            if not rates.given and clock.is_named_as_time and 0.5 < rate / column.rate < 2:
                notes.append(f"the file names {rate:g} Hz, but its times give {column.rate:g} Hz")
                rate = column.rate
            else:
                if not column.guess:
                    notes.append(f"the times give {column.rate:g} Hz, but {rate:g} Hz is used")
                clock = None
        rate = rate or column.rate
        if was_guessed and (column.unit != 1 or rate > 50_000):
            notes.append(f"the times are taken as {column.guess}: {rate:g} Hz; --rate overrides")
    if rate is None:
        raise StethosError(f"{name}: nothing in the file tells the sample rate; give --rate")
    check_rate(name, rate)
    cause = "jumps in the time column" if jumps else "the log reports drops"
    tally = _tally(cause, len(losses), sum(losses.values()) / rate, notes)
    return Timing(rate, losses, None, clock, period, tally)


def _followed(
    name: str, clock: Clock, seconds: Floats, unit: float, rate: float | None, notes: list[str]
) -> Timing:
    """Without a `rate`, that of the fastest stretch is taken, so that no sound is lost."""
    seconds = seconds - seconds[0]
    steps = np.diff(seconds)
    mean_rate = len(steps) / seconds[-1]
    is_gap = gaps_in(seconds * mean_rate, mean_rate)
    paces = [1 / max(part.mean(), 1e-12) for part in np.array_split(steps[~is_gap], _STRETCHES)]
    rate = rate or roundest(min(max(paces), 4 * float(np.median(paces))), 2 * _AGREE)
    check_rate(name, rate)
    notes.append(
        f"the samples were taken unevenly, at {min(paces):.0f} to {max(paces):.0f} Hz;"
        " their times are followed"
    )
    tally = _tally("jumps in the time column", int(is_gap.sum()), steps[is_gap].sum(), notes)
    return Timing(rate, {}, seconds * rate, clock, 1 / (rate * unit), tally)


def _tally(cause: str, count: int, seconds: float, notes: list[str]) -> str | None:
    if not count:
        return None
    notes.append(f"{cause}: {count}; the {seconds:.3g} s lost are kept as gaps")
    return notes[-1]
