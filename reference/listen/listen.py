"""The listening path: a source at `RATE`, a mode's filter, volume and limiter, and the rate.

It plays at a fixed delay, so that each input sample can be answered by an output sample at once.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import RATE
from ..arrays import Floats, Ints, Number, Samples
from . import earpiece
from .controls import FRAME, Plan, Settings, plan, whole_frames
from .limiter import limit
from .modes import filter_modes

OWN_DELAY = 2 * FRAME + 2
"""The path's own delay in samples: a frame to gather, one of look-ahead, and the interpolation."""


@dataclass(frozen=True)
class Source:
    """Samples at `RATE`, of which each is there at most `lag` samples after its time."""

    samples: Floats | Ints | Samples
    lag: int


def delay_s(lag: int) -> float:
    """From the microphone to the earpiece, without the group delay of the mode's filter."""
    return (whole_frames(lag) * FRAME + OWN_DELAY) / RATE


def plan_for(
    sources: Mapping[str, Source], changes: Mapping[int, Settings], rate: int, count: int
) -> Plan:
    """`changes` are by the number of samples that had been played when they were made."""
    by_frame = {earpiece.frames_for(played, rate): changes[played] for played in sorted(changes)}
    lags = {name: source.lag for name, source in sources.items()}
    return plan(by_frame, earpiece.frames_for(count, rate), lags)


def read(sources: Mapping[str, Source], planned: Plan, dtype: type[Number]) -> NDArray[Number]:
    """A row for each frame, from its source."""
    frames = np.zeros((len(planned.ends), FRAME), dtype)
    for name, source in sources.items():
        chosen = (np.array(planned.sources, str) == name) & ~planned.waiting
        frames[chosen] = source.samples[planned.ends[chosen, None] - FRAME + np.arange(FRAME)]
    return frames


def gains_around(gains: NDArray[Number], planned: Plan) -> tuple[NDArray[Number], NDArray[Number]]:
    """The front end's gain before each frame, and at its end."""
    ends = np.append(gains, 1)[np.where(planned.waiting, -1, planned.ends - 1)]
    return np.where(np.roll(planned.waiting, 1), ends, np.roll(ends, 1)), ends


def listen(
    sources: Mapping[str, Source],
    changes: Mapping[int, Settings],
    rate: int,
    count: int,
    gains: Floats | None = None,
) -> Floats:
    """The first `count` samples at `rate`. The front end's `gains`, one a sample, are undone."""
    planned = plan_for(sources, changes, rate, count)
    frames = read(sources, planned, np.float64)
    if gains is not None:
        first, last = (1 / gain for gain in gains_around(gains, planned))
        frames *= first[:, None] + np.outer(last - first, np.arange(1, FRAME + 1) / FRAME)
    doubled = earpiece.double_rate(filter_modes(frames.ravel(), planned))
    return earpiece.spline(limit(doubled.reshape(-1, 2 * FRAME), planned).ravel(), rate, count)
