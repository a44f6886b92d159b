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
from .origin import Origin
from .pace import at_even_times, uneven_times
from .timebase import Clock, is_time, lost_samples, rate_from_text
from .timing import Rates, timing_of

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
    """`origin` holds the samples in `lines`. `rates` override any that the text gives."""

    def __init__(self, name: str, lines: Iterable[str], rates: Rates) -> None:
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
        clocks, numbers = self._clocks(table.rows), table.rows[:, self._signals]
        if any(clock.was_set for clock in clocks.values()):
            notes.append("the time column starts anew, so samples may be lost there")
        self._counts = counts_of(name, numbers, notes)
        samples, headings = self._samples(table.rows), reader.headings
        timing = timing_of(
            name,
            rates,
            rate_from_text(headings),
            list(clocks.values()),
            samples,
            notes,
            headings,
            table.dropped,
        )
        self._tallies += filter(None, [timing.tally])
        self._period = timing.period
        self._followed = next((n for n in clocks if clocks[n] is timing.clock), -1)
        self.origin = Origin(
            name,
            timing.rate,
            len(self._signals),
            partial(timing.blocks, samples),
            subtype=self._counts.subtype,
            gain=self._counts.gain,
            notes=notes,
            labels=tuple(reader.labels[n] for n in self._signals),
        )
        self.origin.check_length(timing.frames(len(samples)))

    def continued(
        self, batches: Iterable[list[str]], other: Callable[[str], object]
    ) -> Iterator[Floats]:
        """The samples of `origin`, then those of later lines as they arrive, read in the same way.

        Lost samples are NaN. `other` is given each later line that holds no samples.
        """
        rate, notes = self.origin.rate, self.origin.notes
        rows, dropped, done = self._table.rows, Counter(self._table.dropped), 0
        due = None  # While the pace is uneven: the time of the next sample, counted in samples.
        for lines in chain([[]], batches, [None]):
            if lines:
                notes[:] = [note for note in notes if note not in self._tallies]
                table = self._reader.read(lines, other)
                dropped.update({len(rows) + row: n for row, n in table.dropped.items()})
                rows = np.concatenate([rows, table.rows])
            clocks = self._clocks(rows)
            losses = lost_samples(list(clocks.values())) or dropped
            end = len(rows)
            if clocks and lines is not None:
                # Only later rows can tell whether the latest ones were lost or merely held up.
                unsure = [row for row in losses if row >= max(done, end - _CATCH_UP_S * rate)]
                latest = [int(np.argmax(c.times == c.times[-1])) for c in clocks.values()]
                end = min(unsure + latest)
            if end > done:
                # The row before the new ones comes again, since a loss may lie between them.
                start, old = max(done - 1, 0), max(end - _REMEMBERED_ROWS, 0)
                samples, clock = self._samples(rows), clocks.get(self._followed)
                times = uneven_times(clock, losses, samples, rate, self._period) if clock else None
                if clock is None or times is None:
                    inside = {row - start: n for row, n in losses.items() if start < row < end}
                    blocks, due = with_gaps(samples[start:end], inside, rate, fill=np.nan), None
                    yield next(blocks)[done - start :]
                    yield from blocks
                else:
                    times = times[:end] / self._period
                    due = times[start] + (done > 0) if due is None else due
                    for block in at_even_times(samples[:end], times, rate, np.nan, due):
                        due += len(block)
                        yield block
                    due -= clock.times[old] / self._period
                rows, done = rows[old:], end - old
                dropped = Counter({row - old: n for row, n in dropped.items() if row >= end})

    def _clocks(self, rows: Floats) -> dict[int, Clock]:
        labels, signals = self._reader.labels, rows[:, self._signals]
        return {
            n: Clock(labels[n], rows[:, n], signals) for n in self._timed if is_time(rows[:, n])
        }

    def _samples(self, rows: Floats) -> Floats:
        return self._counts.to_samples(rows[:, self._signals])
