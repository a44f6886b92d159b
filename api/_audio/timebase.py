"""What the headings and the time columns of a table say of its rate and its lost samples."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..reference.arrays import Flags, Floats
from .gaps import Losses
from .origin import LOWEST_RATE

_UNITS = {
    "seconds": (1.0, r"s|secs?|seconds?|h+:mm\S*|mm?:ss\S*|min:s\w*"),
    "milliseconds": (1e-3, r"ms|msecs?|millis\w*"),
    "microseconds": (1e-6, r"[u\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]s(?:ecs?)?|micros\w*"),
    "nanoseconds": (1e-9, r"ns|nsecs?|nanos\w*"),
    "minutes": (60.0, r"mins?|minute[sn]?"),
    "hours": (3600.0, r"(?<=[(\[_ ])h|hrs?|hours?"),
    "days": (86400.0, r"days?"),
}
_SHORT_UNITS = list(_UNITS)[:4]
"""Each is 1,000 times the next, so that only one of them gives a usual rate."""

_STATED = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs|(?m:^)\W*rate)(?:[ _(\[]*(k?)hz)?[^\w\n]*"
    r"((?>\d+(?:[.,]\d+)?(?:e\+?\d+)?))(?! ?bpm) ?(k?)",
    re.IGNORECASE,
)
_PER_SECOND = re.compile(r"(\d+(?:[.,]\d+)?) ?(k?)(?:samples|sa?)/s(?:ec\w*)?\b", re.IGNORECASE)
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e-\d+)?)"
_INTERVALS = (
    rf"(?:sampl\w*[ _]?(?:interval|period)|^\W*interval|delta_x)[^\w\n]*"
    rf"{_NUMBER} ?([^\W\d]*)[\s,;]*$",
    r"increment,?\n.*,(\d+\.\d+(?:e-\d+)?)(),*$",
    rf"{_NUMBER} ?([^\W\d]+)/sample",
)
_USUAL_RATES = (LOWEST_RATE - 1, 192_200)
_COUNTER = re.compile(r"seq|packet|pkt|frame|block|index|count", re.IGNORECASE)
_WRAPS = (100, 1 << 7, 1 << 8, 1000, 1 << 12, 1 << 15, 1 << 16, 24 * 3600, 10**6, 1 << 24, 1 << 32)
_LONGEST_GAP = 1 << 24
"""In samples: over an hour at 4 kHz. A longer jump means that the clock was set."""

CATCH_UP = 4096
"""Samples that were only held up are on time again within this many."""

_FEWEST_BURSTS = 16
_SHORTEST_RUN = 8
_BURST_SPEED = 4
"""Rows that come over this many times as fast as the others were not sampled so fast."""


def is_time(column: Floats) -> bool:
    """Whether a column keeps rising, as times and sample numbers do. A counter may wrap."""
    steps = np.diff(column)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises >= 2 and rises > 20 * falls)


def rate_from_text(headings: Sequence[str]) -> float | None:
    """The rate in a line such as `Sample rate: 4 kHz`, or from an oscilloscope's interval."""
    text = "\n".join(headings)
    rates = [
        _number(stated[2]) * (1000 if stated[1] or stated[3] else 1)
        for stated in _STATED.finditer(text)
    ]
    rates += [_number(rate) * (1000 if kilo else 1) for rate, kilo in _PER_SECOND.findall(text)]
    for pattern in _INTERVALS:
        for number, unit in re.findall(pattern, text, re.IGNORECASE | re.MULTILINE):
            if seconds := _number(number) * (unit_in(unit or "s") or 0):
                rates.append(round(1 / seconds, 3))
    return next((rate for rate in rates if rate >= LOWEST_RATE), None)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def unit_in(text: str, units: Sequence[str] = tuple(_UNITS)) -> float | None:
    """In seconds, the unit of time that `text` names. One that follows a number does not count."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    for seconds, spelling in (_UNITS[unit] for unit in sorted(units, key=_UNITS.__getitem__)):
        if re.search(rf"(?<![^\W_]|')(?<!\d )(?:{spelling})(?![^\W_])", text, re.IGNORECASE):
            return seconds
    return None


class Clock:
    """A column of times, sample numbers or packet numbers, in its own unit.

    `tick` is its usual rise. Several rows may share a time, and times may be those of arrival.
    `rows` are the samples that it counts. The first `backlog` of them had waited in a buffer, so
    their times tell nothing, and they get the pace of the rest.
    """

    def __init__(self, label: str, column: Floats, rows: Floats) -> None:
        steps = _unwrapped(column)
        self.backlog = _backlog(steps)
        steps = _as_bursts(steps[self.backlog :], rows[self.backlog :])
        self.tick = float(np.quantile(steps[steps > 0], 0.4, method="lower"))
        self._jumps = self._find_jumps(steps)
        self._period = self._find_period(steps)
        anew = (steps < -2 * self.tick) | (steps > _LONGEST_GAP * self._period)
        self.was_set = bool(anew.any())
        self.counts = bool(_COUNTER.search(label)) and "time" not in label.lower()
        self.unit = unit_in(label)
        self.is_named_as_time = bool(self.unit or re.search(r"(?i)time|^t\b", label))
        self.counts_rows = bool(np.mean(steps == 1) > 0.9)
        self.is_steady = bool(self._jumps.mean() < 0.05)
        steps = np.append(np.full(self.backlog, self._period), np.where(anew, self._period, steps))
        self._jumps = np.pad(self._jumps, (self.backlog, 0))
        self.times = np.concatenate([[0], steps.cumsum()])

    def _find_jumps(self, steps: Floats) -> Flags:
        """The steps that are too long for one sample, or for one packet."""
        ticks = steps / self.tick
        rises = ticks[ticks > 0]
        regular = np.mean(np.abs(rises - rises.round()) < 0.25) > 0.9
        jumps = ticks > (1.75 if regular or len(rises) == len(ticks) else 2.5)
        jumps &= ~_in_runs(jumps)
        # At 800 Hz, whole milliseconds rise by 1, 1, 1 and 2.
        rounded = ticks.min() > 0 and np.ptp(np.cumsum(ticks - ticks.mean())) < 2
        return np.asarray(jumps & (not rounded or jumps.mean() < 0.02))

    def _find_period(self, steps: Floats) -> float:
        """The time per row, over the runs of equal times that have no jump at either end."""
        rises = np.flatnonzero(steps)
        calm = ~self._jumps[rises] & (steps[rises] > 0)
        calm &= ~_in_runs(steps[rises] < 0.9 * self.tick)  # Rows that were held up are catching up.
        inside = calm[1:] & calm[:-1]
        if not inside.any():
            return self.tick * len(rises) / len(steps)
        return float(steps[rises[1:][inside]].sum() / np.diff(rises)[inside].sum())

    def losses(self) -> Losses:
        """A jump is a loss only as far as the rows after it stay late."""
        late = self.times / self._period - np.arange(len(self.times))
        run = int(np.ceil(self.tick / self._period))
        least = 0.6 * self.tick / self._period
        found = {}
        for row in np.flatnonzero(self._jumps) + 1:
            if self.times[row] == self.times[-1]:
                break  # The file may end in the middle of rows that were held up.
            lost = late[row : row + CATCH_UP].min() - late[max(row - run, 0) : row].min()
            if lost > least and round(lost):
                found[int(row)] = round(lost)
        return found


def _in_runs(flags: Flags) -> Flags:
    """Those that are set so many times in a row that they show another pace."""
    run = np.ones(_SHORTEST_RUN)
    if flags.sum() < len(run):
        return np.zeros_like(flags)
    return np.convolve(np.convolve(flags, run, "valid") == len(run), run) > 0


def _unwrapped(column: Floats) -> Floats:
    """The column's steps, across the wraps of a counter and past single garbled values."""
    steps = np.diff(column)
    for row in np.flatnonzero(steps < 0):
        for first in (row - 1, row):
            pair = steps[max(first, 0) : first + 2]
            if len(pair) == 2 and pair.min() < 0 <= pair.sum() < -pair.min() / 2:
                pair[:] = pair.mean()
    top = column.max() - min(column.min(), 0)
    wrap = next((wrap for wrap in _WRAPS if 0.9 * wrap <= top < wrap), None)
    return steps if wrap is None else np.where(steps < -wrap / 64, steps + wrap, steps)


def _backlog(steps: Floats) -> int:
    """The steps of a burst at the start, if it is much larger than those that follow.

    A port that has just been opened gives all that the device wrote before, nearly at once.
    """
    if len(steps) < _FEWEST_BURSTS**2:
        return 0
    pace = np.median([part.mean() for part in np.array_split(steps, _FEWEST_BURSTS)])
    lead = np.cumsum(pace / _BURST_SPEED - np.maximum(steps, 0))
    end = int(lead[: len(lead) // 3].argmax()) + 1
    later = lead[end:] - np.minimum.accumulate(lead[end:])
    usual = max(np.quantile(later, 0.9), _SHORTEST_RUN * pace)
    return end if pace > 0 and lead[end - 1] > 1.5 * usual else 0


def _as_bursts(steps: Floats, rows: Floats) -> Floats:
    """The steps, with one time for each burst if a computer stamped the rows as it read them.

    A device that samples in bursts has such times too, but its sound leaps between the bursts.
    """
    quick = steps < steps.mean() / 2
    pauses = np.flatnonzero(~quick[:-1])
    if np.mean(quick & (steps > 0)) < 0.5 or len(pauses) < _FEWEST_BURSTS:
        return steps
    changes = np.abs(np.diff(rows, axis=0)).sum(axis=1)
    if quick[pauses + 1].mean() < 0.9 or changes[pauses].mean() > 1.5 * changes.mean():
        return steps
    gathered = np.zeros(len(steps))
    gathered[pauses] = np.diff(steps.cumsum()[pauses], prepend=0)
    return gathered


def lost_samples(clocks: Sequence[Clock]) -> Losses:
    """By the first clock that shows any. A counter is more exact than a time."""
    ordered = sorted(clocks, key=lambda clock: not (clock.counts or clock.counts_rows))
    return next(filter(None, (clock.losses() for clock in ordered)), {})


@dataclass(frozen=True)
class TimeColumn:
    """A clock that holds times. Its `unit` is in seconds, and `period` is a sample's mean time."""

    clock: Clock
    unit: float
    period: float
    rate: float
    guess: str | None
    """The unit's name, if the file does not name it."""


def time_column(
    clocks: Sequence[Clock], losses: Losses, headings: Sequence[str], expected: float | None
) -> TimeColumn | None:
    """The first column that holds times, and not sample or packet numbers.

    If no unit is named, it is the one that gives about the `expected` rate, or else a usual one.
    """
    in_headings = unit_in(" ".join(headings[-2:]), _SHORT_UNITS)
    for clock in sorted(clocks, key=lambda clock: (clock.counts_rows, not clock.unit)):
        named = clock.unit or in_headings
        if clock.counts or (clock.counts_rows and named != 1e-3):
            continue
        # From the first rise to the last, since the runs of equal times at the ends are not whole.
        rises = np.flatnonzero(np.diff(clock.times[clock.backlog :])) + clock.backlog + 1
        first, last = rises[[0, -1]]
        span = clock.times[last] - clock.times[first]
        samples = last - first + sum(n for row, n in losses.items() if first < row <= last)
        if span <= 0:
            continue
        period = float(span / samples)
        rates = {name: 1 / (period * seconds) for name, (seconds, _) in _UNITS.items()}
        guesses = [name for name in rates if expected and 0.5 < rates[name] / expected < 2]
        if clock.is_steady:
            guesses += [n for n in _SHORT_UNITS if _USUAL_RATES[0] <= rates[n] <= _USUAL_RATES[1]]
        if named or guesses:
            unit = named or _UNITS[guesses[0]][0]
            rate = roundest(1 / (period * unit), 1e-6 + 1.5 * clock.tick / span)
            return TimeColumn(clock, unit, period, rate, None if named else guesses[0])
    return None


def roundest(rate: float, tolerance: float) -> float:
    """Times are rounded in print, so 3999.9 Hz may well be 4000."""
    candidates = (float(round(rate / grid) * grid) for grid in (1000, 100, 25, 1))
    return next((c for c in candidates if abs(c - rate) <= tolerance * rate), float(rate))
