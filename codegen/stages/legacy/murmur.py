"""The murmur methods `unjudged`, which never withdraws a verdict, and before it `typical`.

The paper's method uses the stages of `typical` for timing.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ....fixedpoint.murmur import verdict as fixed_verdict
from ....fixedpoint.murmur.legacy import murmur as fixed_murmur
from ....fixedpoint.murmur.legacy import typical_cycle as fixed_typical_cycle
from ....reference.murmur import cycles, verdict
from ....reference.murmur.legacy import murmur, typical_cycle
from ...pipelines.stage import Events, ModelSlot, Record, Stage, Streaming, scaled
from ..lost import LOST
from ..murmur import HEART_MURMUR, MEAN_CYCLE, REPORT_TOLERANCE
from ..spectra import BANDS
from .segment import RHYTHM_SEGMENT, SEGMENT

MURMUR_MEANING = (
    "Whether there is a murmur, and where in the heart cycle. A verdict comes every 3 s and from"
    " stethos_flush. It rests on the clearest heart cycles since the start, so show the latest, and"
    " call stethos_restart for each site on the chest."
)

CYCLE_MAP = replace(
    MEAN_CYCLE,
    name="cycle_map",
    inputs={"lost": LOST, "bands": BANDS, "intervals": RHYTHM_SEGMENT},
    c=Streaming("stethos_cycle_map", flushes=True),
)

MURMUR_SCAN = replace(
    HEART_MURMUR,
    name="murmur_scan",
    inputs={"push": CYCLE_MAP},
    meaning=MURMUR_MEANING,
    method="unjudged",
    default_until="0.2.0",
)


def typical_cycle_of(name: str, bands: Stage, segmenter: Stage, lag: int) -> Stage:
    return Stage(
        name=name,
        source="typical_cycle",
        inputs={"bands": bands, "intervals": segmenter},
        c=Streaming("stethos_typical_cycle", f"stethos_typical_cycle_init(self, {lag});", True),
        record=Record(np.int32, typical_cycle.HEAD + typical_cycle.VALUES, "stethos_typical"),
        reference=partial(typical_cycle.typical_cycles, lag=lag),
        fixed=partial(fixed_typical_cycle.typical_cycles, lag=lag),
        to_float=scaled(fixed_typical_cycle.BITS, slice(typical_cycle.HEAD, None)),
        signal=lambda rows: rows[:, typical_cycle.HEAD :],
        min_snr_db=25,
        events=Events((verdict.END,), REPORT_TOLERANCE),
    )


def models_of(name: str, detector_inputs: int) -> tuple[ModelSlot, ModelSlot]:
    timing = ModelSlot(f"{name}_timing", murmur.TIMING_INPUTS, murmur.TIMING_OUTPUTS)
    return ModelSlot(name, detector_inputs, 1), timing


def detector_c(name: str) -> Streaming:
    own = f"stethos_{name}"
    return Streaming(own, f"{own}_init(self, {own}_model, {own}_timing_model);")


TYPICAL_CYCLE = typical_cycle_of("typical_cycle", BANDS, SEGMENT, cycles.STFT_LAG)

MURMUR = Stage(
    name="murmur",
    source="murmur",
    inputs={"push": TYPICAL_CYCLE},
    models=models_of("murmur", typical_cycle.VALUES),
    c=detector_c("murmur"),
    record=Record(np.int32, verdict.PROBABILITY + 1, "stethos_murmur_verdict"),
    reference=murmur.murmurs,
    fixed=fixed_murmur.murmurs,
    to_float=fixed_verdict.to_float,
    signal=lambda rows: rows[:, verdict.SCORE],
    meaning=MURMUR_MEANING,
    job="murmur",
    min_snr_db=25,
    events=Events((verdict.END,), REPORT_TOLERANCE, (verdict.VERDICT,)),
    method="typical",
    default_until="0.1.0",
)
