"""Samples dumped as text by a serial port, an oscilloscope or a spreadsheet."""

import string
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice

import numpy as np

from ..common.errors import StethosError
from ..reference.arrays import Floats
from .counts import counts_of
from .gaps import with_gaps
from .lines import SURVEYED_LINES, LineReader
from .origin import Origin, check_rate
from .timebase import Clock, is_time, lost_samples, rate_from_clocks, rate_from_text

MOST_BYTES = 1 << 30

_CATCH_UP_S = 0.5
"""In a dump that is still arriving, the rows after a jump in time wait for this many more."""

_REMEMBERED_ROWS = 8192
"""The rows by which a clock's usual step is judged, in a dump that is still arriving."""


def looks_like_text(head: str) -> bool:
    """Whether a file starts with lines, or one line of numbers. Quiet raw PCM can be printable."""
    allowed = string.printable if "\n" in head else string.digits + " \t,;.+-e"
    return sum(c in allowed for c in head) >= 0.95 * len(head) > 0


class Dump:
    """`origin` holds the samples in `lines`. `rate` overrides any that the text gives."""

    def __init__(self, name: str, lines: Iterable[str], rate: float | None) -> None:
        lines = iter(lines)
        first = list(islice(lines, SURVEYED_LINES))
        self._reader = reader = LineReader(name, first)
        self._table = table = reader.read(chain(first, lines))
        if len(table.rows) < 2 * max(len(table.skipped), 1):
            raise StethosError(
                f"{name}: not a sound file, and too few of its lines are rows of numbers"
            )
        self._tallies = []
        """The notes that count something, and so hold only for these lines."""
        if skipped := table.skipped:
            self._tallies.append(
                f"lines that are not samples: {len(skipped)} skipped, from line {skipped[0]}"
            )
        notes = self._tallies.copy()
        if (per_line := reader.samples_per_line) > 1:
            notes.append(f"the {per_line} numbers on a line are read as samples in a row")

        columns = table.rows.T
        self._timed = [n for n, each in enumerate(columns) if len(columns) > 1 and is_time(each)]
        others = [n for n in range(len(columns)) if n not in self._timed]
        self._signals = [n for n in others if np.ptp(columns[n])] or others[-1:]
        if not self._signals:
            raise StethosError(f"{name}: no column holds a sound; all of them only rise")
        clocks = self._clocks(table.rows)
        losses = lost_samples(clocks) or table.dropped
        if rate is None:
            rate = rate_from_text(reader.headings)
        if rate is None:
            rate = rate_from_clocks(clocks, losses, reader.headings, notes)
        if rate is None:
            raise StethosError(
                f"{name}: no time column or heading tells the sample rate; give --rate"
            )
        check_rate(name, rate)
        if any(clock.was_set for clock in clocks):
            notes.append("the time column starts anew, so samples may be lost there")
        self._counts = counts_of(name, table.rows[:, self._signals], notes)
        samples, full_scale = self._samples(table.rows), self._counts.full_scale
        self.origin = Origin(
            name,
            rate,
            len(self._signals),
            partial(with_gaps, samples, losses, rate),
            subtype="PCM_16" if full_scale and full_scale <= 1 << 15 else "FLOAT",
            gain=(1 << 15) / full_scale if full_scale else 1.0,
            notes=notes,
            labels=tuple(reader.labels[n] for n in self._signals),
        )
        lost = sum(losses.values())
        self.origin.check_length(len(samples) + lost)
        if lost:
            cause = (
                "the log reports drops" if losses is table.dropped else "jumps in the time column"
            )
            notes.append(f"{cause}: {len(losses)}; the {lost / rate:.3g} s lost are kept as gaps")
            self._tallies.append(notes[-1])

    def continued(
        self, batches: Iterable[list[str]], other: Callable[[str], object]
    ) -> Iterator[Floats]:
        """The samples of `origin`, then those of later lines as they arrive, read in the same way.

        Lost samples are NaN. `other` is given each later line that holds no samples.
        """
        rate, notes = self.origin.rate, self.origin.notes
        rows, dropped, done = self._table.rows, Counter(self._table.dropped), 0
        for lines in chain([[]], batches, [None]):
            if lines:
                notes[:] = [note for note in notes if note not in self._tallies]
                table = self._reader.read(lines, other)
                dropped.update({len(rows) + row: n for row, n in table.dropped.items()})
                rows = np.concatenate([rows, table.rows])
            clocks = self._clocks(rows)
            losses = lost_samples(clocks) or dropped
            end = len(rows)
            if clocks and lines is not None:
                # Only later rows can tell whether the latest ones were lost or merely held up.
                unsure = [row for row in losses if row >= max(done, end - _CATCH_UP_S * rate)]
                end = min(unsure + [int(np.argmax(c.times == c.times[-1])) for c in clocks])
            if end > done:
                # The row before the new ones comes again, since a loss may lie between them.
                start = max(done - 1, 0)
                inside = {row - start: n for row, n in losses.items() if start < row < end}
                blocks = with_gaps(self._samples(rows)[start:end], inside, rate, fill=np.nan)
                yield next(blocks)[done - start :]
                yield from blocks
                old = max(end - _REMEMBERED_ROWS, 0)
                rows, done = rows[old:], end - old
                dropped = Counter({row - old: n for row, n in dropped.items() if row >= end})

    def _clocks(self, rows: Floats) -> list[Clock]:
        labels = self._reader.labels
        return [Clock(labels[n], rows[:, n]) for n in self._timed if is_time(rows[:, n])]

    def _samples(self, rows: Floats) -> Floats:
        return self._counts.to_samples(rows[:, self._signals])
