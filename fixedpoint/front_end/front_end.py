"""The whole front end, from left-justified 32-bit samples to int16 at 4 kHz."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Flags, Ints
from ...reference.front_end import gaps
from ...reference.front_end.bridge import bridged
from ...reference.front_end.intake import Intake
from ...reference.front_end.lost import marked
from ..arith import wide
from . import bridge, hum, level, spikes, status
from .intake import SAMPLE_BITS, resample


@dataclass(frozen=True)
class Conditioned:
    """The `samples` at 4 kHz, the gain of each in Q8, and the records of `status.reports`."""

    samples: Ints
    gains: Ints
    status: Ints
    spikes: int


def condition(
    x: Ints,
    rate: int,
    reported: Flags | None = None,
    *,
    cancel_hum: bool = True,
    remove_spikes: bool = False,
) -> Conditioned:
    """Bring the 32-bit samples `x` to 4 kHz. `reported` marks lost samples."""
    x_q8 = wide(x) >> (32 - SAMPLE_BITS)
    repaired = spikes.remove_spikes(x_q8, rate, reported) if remove_spikes else x_q8
    intake = Intake.of(repaired, rate, reported)
    lost = gaps.lost_outputs(intake.lost, rate)
    y = resample(intake.held_q8, rate, intake.passed)
    y, hertz = hum.cancel_hum(y, lost) if cancel_hum else (y, np.zeros(len(y), np.int64))
    y, gains = level.fit_level(bridge.bridge(y, lost), intake.first_fine_output(len(y)))
    last, missing = intake.seconds(len(y))
    changed = repaired != x_q8
    records = status.reports(intake.x_q8, changed, rate, gains[last], hertz[last], missing)
    return Conditioned(np.where(bridged(lost), marked(y), y), gains, records, int(changed.sum()))
