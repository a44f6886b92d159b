"""The picture of the rhythm: each beat's period over time, and against the period before it."""

from matplotlib.figure import Figure

from ..._analysis import Analysis
from .style import BLUE, GREY, side_by_side
from .timeline import whole_cycles

_MARGIN_S = 0.15
_MOST_JOINED = 300
"""With more beats than this, the dots are small and no line joins them."""


def periods_picture(analysis: Analysis) -> Figure | None:
    """A period runs from the start of one S1 to the next. None spans an unknown stretch."""
    starts, *_, ends = whole_cycles(analysis).T
    if analysis.heart_rate_bpm is None or len(starts) < 2:
        return None
    periods, follows = ends - starts, starts[1:] == ends[:-1]
    limits = (max(periods.min() - _MARGIN_S, 0), periods.max() + _MARGIN_S)
    few = len(periods) <= _MOST_JOINED
    figure, (over_time, in_pairs) = side_by_side(2.4, [3.1, 1])
    if few:
        times, lengths = ([each[:-1][follows], each[1:][follows]] for each in (ends, periods))
        over_time.plot(times, lengths, color=GREY, linewidth=0.8)
    size = 6 if few else 2
    over_time.plot(ends, periods, ".", color=BLUE, markersize=size)
    over_time.set(xlabel="time, s", ylabel="period, s", xlim=(0, analysis.duration_s), ylim=limits)
    in_pairs.plot(limits, limits, color=GREY, linewidth=0.8)
    in_pairs.plot(periods[:-1][follows], periods[1:][follows], ".", color=BLUE, markersize=size)
    in_pairs.set(xlabel="the period before, s", xlim=limits)
    return figure
