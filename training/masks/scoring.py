"""What the scores of the denoisers and of the cancellers have in common."""

from collections.abc import Callable

import numpy as np
import scipy

from ...board_sim.running.backends import Runner
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.stage import Stage
from ...reference import RATE
from ...reference.arrays import Flags, Floats, Samples
from ..recipe import Context

Cleaner = Callable[[Samples], Floats]
"""It takes samples that have passed the front end, and gives what a stage leaves of them."""

NOTHING_DB = -100.0
"""This stands for a ratio of 0."""


def cleaner(stage: Stage, context: Context, backend: str = "c") -> Cleaner:
    runner = Runner(Pipeline([stage], context.models), backend)
    return lambda samples: runner.run(samples)[stage.name]


def ratio_db(part: Floats, whole: Floats) -> float:
    """The energy of `part` against that of `whole`."""
    ratio = float(part @ part / (whole @ whole))
    return float(10 * np.log10(ratio)) if ratio else NOTHING_DB


def energy_change_db(
    before: Floats | Samples, after: Floats, band_hz: tuple[float, float], inside: Flags
) -> float | None:
    """The change within a band, over the samples `inside`; None if they held nothing there."""
    low, high = band_hz
    edges, kind = (band_hz, "bandpass") if high < RATE / 2 else (low, "highpass")
    band = scipy.signal.butter(4, edges, kind, fs=RATE, output="sos")
    first, second = scipy.signal.sosfiltfilt(band, np.stack([before, after]))[:, inside]
    return ratio_db(second, first) if first.any() else None
