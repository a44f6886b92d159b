"""The default murmur detector: `mean_cycle` averages heart cycles, and `heart_murmur` judges it."""

import numpy as np

from ...fixedpoint.murmur import cycle_map as fixed_cycle_map
from ...fixedpoint.murmur import murmur_scan as fixed_murmur_scan
from ...fixedpoint.murmur import verdict as fixed_verdict
from ...reference.murmur import cycle_map, cycles, murmur_scan, verdict
from ..pipelines.stage import Events, ModelSlot, Record, Stage, Streaming
from .lost import LOST
from .segment import HEART_EVIDENCE
from .spectra import BANDS

REPORT_TOLERANCE = cycles.PERIOD // 2
"""A report comes with a heart sound, and the two layers may choose neighbouring ones."""

MEAN_CYCLE = Stage(
    name="mean_cycle",
    source="cycle_map",
    inputs={"lost": LOST, "bands": BANDS, "judged": HEART_EVIDENCE},
    c=Streaming("stethos_cycle_map", "stethos_cycle_map_init_judged(self);", flushes=True),
    record=Record(
        np.int16, fixed_cycle_map.WIDE + cycle_map.HEAD + cycle_map.VALUES, "stethos_map"
    ),
    reference=cycle_map.cycle_maps,
    fixed=fixed_cycle_map.cycle_maps,
    to_float=fixed_cycle_map.to_float,
    signal=lambda rows: rows[:, cycle_map.HEAD :],
    min_snr_db=25,
    events=Events((cycle_map.END,), REPORT_TOLERANCE),
)

_SCAN_SLOTS = (
    ModelSlot("murmur_window", murmur_scan.WINDOW_INPUTS, murmur_scan.CHANNELS),
    ModelSlot("murmur_cycle", murmur_scan.CYCLE_INPUTS, murmur_scan.CYCLE_OUTPUTS),
    ModelSlot("murmur_shape", murmur_scan.SHAPE_INPUTS, len(verdict.CLASSES)),
    ModelSlot("murmur_grade", murmur_scan.GRADE_INPUTS, 1),
)
_SCAN_MODELS = ", ".join(f"stethos_{slot.name}_model" for slot in _SCAN_SLOTS)

HEART_MURMUR = Stage(
    name="heart_murmur",
    source="murmur_scan",
    headers=("murmur",),  # Firmware may include this public header for the verdict's type.
    inputs={"push": MEAN_CYCLE},
    models=_SCAN_SLOTS,
    c=Streaming("stethos_murmur_scan", f"stethos_murmur_scan_init(self, {_SCAN_MODELS});"),
    record=Record(np.int32, verdict.GRADE + 1, "stethos_murmur_verdict"),
    reference=murmur_scan.murmurs,
    fixed=fixed_murmur_scan.murmurs,
    to_float=fixed_verdict.to_float,
    signal=lambda rows: rows[:, verdict.SCORE],
    min_snr_db=15,
    events=Events((verdict.END,), REPORT_TOLERANCE, (verdict.VERDICT,)),
    job="murmur",
    handler="murmur",
    meaning="Whether there is a murmur, and where in the heart cycle. A verdict comes every 3 s and"
    " from stethos_flush, so show the latest. It rests on the 15 clearest cycles of the heart that"
    " is being heard. Once that is gone the verdict is withdrawn, and the next starts afresh. If"
    " the chest piece moves to another site in under 4 s, call stethos_restart.",
)
