"""The listening path in integers. Between its steps, samples are counts in Q11."""

from collections.abc import Mapping

import numpy as np

from ...reference import RATE
from ...reference.arrays import Ints
from ...reference.listen import controls
from ...reference.listen import listen as reference
from ...reference.listen.controls import FRAME, Settings
from ...reference.listen.listen import Source
from ..arith import Constants, mul_32x16, wide
from . import earpiece
from .limiter import limit
from .modes import filter_modes

UNIT_GAIN_Q8, MOST_GAIN_Q8 = 2**8, 2**16 - 1
LINE = controls.PAUSE * FRAME
GAINS = 128
"""The C remembers the gains of this many frames, which bounds a source's lag."""


def _inverse_q27(gain_q8: Ints) -> Ints:
    return np.asarray(2**31 // gain_q8.clip(UNIT_GAIN_Q8, MOST_GAIN_Q8) << 4)


def listen(
    sources: Mapping[str, Source],
    changes: Mapping[int, Settings],
    rate: int,
    count: int,
    gains_q8: Ints | None = None,
) -> Ints:
    """The first `count` int16 samples at `rate`. The front end's gains are undone."""
    planned = reference.plan_for(sources, changes, rate, count)
    frames = reference.read(sources, planned, np.int64)
    unit = np.full(len(frames), UNIT_GAIN_Q8)
    around = (unit, unit) if gains_q8 is None else reference.gains_around(wide(gains_q8), planned)
    first, last = map(_inverse_q27, around)
    inverses_q27 = first[:, None] + np.outer((last - first) // FRAME, range(1, FRAME + 1))
    doubled = earpiece.double_rate(filter_modes(mul_32x16(inverses_q27, frames).ravel(), planned))
    return earpiece.spline(limit(doubled.reshape(-1, 2 * FRAME), planned).ravel(), rate, count)


def c_constants() -> Constants:
    return {
        "listen_rate_hz": RATE,
        "listen_line": LINE,
        "listen_gains": GAINS,
        "listen_pause": controls.PAUSE,
    }
