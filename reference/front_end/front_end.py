"""The whole front end, from a microphone's samples in counts to the input of the jobs."""

from dataclasses import dataclass

import numpy as np

from .. import RATE
from ..arrays import Flags, Floats
from . import bridge, gaps, hum, level, microphone, spikes, status
from .intake import Intake
from .lost import marked

RATES = (RATE, *microphone.RATES)

LAG = round(microphone.SPAN_S * RATE / 2) + RATE // gaps.RUNS_PER_S
"""The most samples by which the output lags: half the filter, and zeros that may become a gap."""


@dataclass(frozen=True)
class Conditioned:
    """The `samples` at `RATE`, the gain of each, and the records of `status.reports`."""

    samples: Floats
    gains: Floats
    status: Floats
    spikes: int
    """How many spikes were removed."""


def condition(
    x: Floats,
    rate: int,
    reported: Flags | None = None,
    *,
    cancel_hum: bool = True,
    remove_spikes: bool = False,
) -> Conditioned:
    """Bring the counts `x`, which may have fractions, to `RATE`. `reported` marks lost samples.

    `stethos_push` also removes spikes. The stages `front_end_*` do not.
    """
    unit = 2**gaps.BITS
    repaired = spikes.remove_spikes(x, rate, reported) if remove_spikes else x
    intake = Intake.of(np.floor(repaired * unit).astype(np.int64), rate, reported)
    lost = gaps.lost_outputs(intake.lost, rate)
    y = microphone.to_firmware_rate(intake.held_q8 / unit, rate)
    y, hertz = hum.cancel_hum(y, lost) if cancel_hum else (y, np.zeros(len(y)))
    y, gains = level.fit_level(bridge.bridge(y, lost), intake.first_fine_output(len(y)))
    last, missing = intake.seconds(len(y))
    changed = repaired != x
    records = status.reports(intake.x_q8 / unit, changed, rate, gains[last], hertz[last], missing)
    samples = np.where(bridge.bridged(lost), marked(np.round(y)), y)
    return Conditioned(samples, gains, records, int(changed.sum()))
