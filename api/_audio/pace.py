"""Samples that were taken at an uneven pace, as by a loop that slows when it has more to do.

A time may also tell only when a row arrived. Then the samples were taken evenly, and must stay so.
"""

from collections.abc import Iterator

import numpy as np

from ..reference.arrays import Flags, Floats, Ints
from .gaps import SHORTEST_S, Losses, places_of
from .origin import BLOCK
from .timebase import CATCH_UP, Clock

_FEWEST_ROWS = 256
_DRIFT_S = 0.01
"""Rounded times, and times of arrival, are followed if they drift by more than this."""

_NEAR = 16
"""This many rows show the pace at one place."""


def uneven_times(
    clock: Clock, losses: Losses, rows: Floats, rate: float, period: float | None = None
) -> Floats | None:
    """When each of the `rows` was taken, in the clock's unit, or None if their pace is even.

    If a `period` is given, any other pace counts as uneven too.
    """
    times, places = clock.times, places_of(len(rows), losses)
    step = period or times[-1] / places[-1]
    late = times / step - places
    if len(rows) < _FEWEST_ROWS or np.ptp(late) < 0.1:
        return None
    if _are_exact(times, places, rows, drifts=np.ptp(late) > 2):
        return times

    # A row may be late but never early, so the least late rows show the true pace.
    size = min(CATCH_UP, len(rows) // 8)
    windows = late[: len(late) // size * size].reshape(-1, size)
    prompt = windows.argmin(axis=1) + size * np.arange(len(windows))
    slope = 0 if period else np.polyfit(places[prompt], late[prompt], 1)[0]
    if np.ptp(late[prompt] - slope * places[prompt]) < max(2 * clock.tick / step, _DRIFT_S * rate):
        return None
    rises = np.flatnonzero(np.diff(times) > 0) + 1
    leaps = rises[_are_leaps(np.diff(times)[rises - 1])]
    after = times[np.minimum(leaps + _NEAR, len(times) - 1)] - times[leaps]
    if clock.tick > _NEAR * step or (len(leaps) and np.median(after) < _NEAR * step / 3):
        knots = np.union1d(prompt, [0, len(rows) - 1])  # The rows come in bursts.
        return np.asarray(step * (places + np.interp(places, places[knots], late[knots])))
    knots = np.unique(np.concatenate([[0, len(rows) - 1], rises[::_NEAR], leaps - 1, leaps]))
    return np.asarray(np.interp(np.arange(len(rows)), knots, times[knots]))


def _are_exact(times: Floats, places: Ints, rows: Floats, drifts: bool) -> bool:
    """Whether the times are those of sampling, and differ from even `places`.

    The right times put each sample nearer to the line between its neighbours.
    """
    if np.diff(times).min() <= 0:
        return False
    stated, even = ((t[1:-1] - t[:-2]) / (t[2:] - t[:-2]) for t in (times, places))

    def error(shares: Floats, where: Flags) -> float:
        before, at, after = rows[:-2][where], rows[1:-1][where], rows[2:][where]
        return float(np.abs(before + shares[where, None] * (after - before) - at).sum())

    jitters, leaps = np.abs(stated - even) > 0.05, np.abs(stated - even) > 0.25
    if jitters.sum() > _FEWEST_ROWS and error(stated, jitters) < 0.9 * error(even, jitters):
        return True
    return drifts and not _catches_up(times) and error(stated, leaps) <= error(even, leaps)


def _catches_up(times: Floats) -> bool:
    """Whether rows come faster after a leap than before it, as rows that were held up do."""
    steps = np.diff(times)
    leaps = np.flatnonzero(steps[_NEAR:-_NEAR] > _NEAR * np.median(steps)) + _NEAR
    before, after = times[leaps] - times[leaps - _NEAR], times[leaps + 1 + _NEAR] - times[leaps + 1]
    return bool(len(leaps) and np.median(after / before) < 0.9)


def _are_leaps(steps: Floats) -> Flags:
    from scipy.ndimage import median_filter  # It is slow to load, and few files come this far.

    return np.asarray(steps > 2.5 * median_filter(steps, _NEAR + 1, mode="mirror"))


def _resolution(values: Floats) -> float:
    """The step between counts, or one that is too fine to matter if too few of them occur."""
    steps = np.diff(np.unique(values))
    return max(float(steps.min()) if len(steps) > _NEAR else 0, 2.0**-40)


def gaps_in(times: Floats, rate: float) -> Flags:
    """The steps in which samples were lost. `times` are counted in samples at `rate`."""
    steps = np.diff(times)
    return _are_leaps(steps) & (steps > 1 + SHORTEST_S * rate)


def at_even_times(
    rows: Floats, times: Floats, rate: float, fill: float = 0, start: float = 0
) -> Iterator[Floats]:
    """Blocks of the signal at `start` and each sample after it, with `fill` in the gaps."""
    from scipy.interpolate import PchipInterpolator

    rising = np.diff(np.maximum.accumulate(times), prepend=-np.inf) > 0
    rows, times = rows[rising], times[rising]
    if len(times) < 2:
        return
    is_gap, count = np.append(False, gaps_in(times, rate)), int(np.floor(times[-1] - start)) + 1
    # Finer values than the source's would make a quiet run of zeros look like a gap.
    steps = np.array([_resolution(channel) for channel in rows[:BLOCK].T])
    for first in range(0, count, BLOCK):
        wanted = np.clip(start + np.arange(first, min(first + BLOCK, count)), times[0], times[-1])
        following = np.searchsorted(times, wanted)
        near = slice(max(following[0] - 2, 0), following[-1] + 2)
        block = np.round(PchipInterpolator(times[near], rows[near])(wanted) / steps) * steps
        inside = np.minimum(times[following] - wanted, wanted - times[following - 1]) > 0.5
        block[is_gap[following] & inside] = fill
        yield block
