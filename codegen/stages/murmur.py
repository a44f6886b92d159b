"""The default murmur detector: `cycle_map` averages heart cycles, and `murmur_scan` judges them."""

import numpy as np

from ...fixedpoint.murmur import cycle_map as fixed_cycle_map
from ...fixedpoint.murmur import murmur_scan as fixed_murmur_scan
from ...fixedpoint.murmur import verdict as fixed_verdict
from ...reference.murmur import cycle_map, cycles, murmur_scan, verdict
from ..pipelines.stage import Events, ModelSlot, Record, Stage, Streaming
from .lost import LOST
from .segment import RHYTHM_SEGMENT
from .spectra import BANDS

REPORT_TOLERANCE = cycles.PERIOD // 2
"""A report comes with a heart sound, and the two layers may choose neighbouring ones."""

MURMUR_MEANING = (
    "Whether there is a murmur, and where in the heart cycle. A verdict comes every 3 s and from"
    " stethos_flush. It rests on the clearest heart cycles since stethos_init, so show the"
    " latest, and start again for each site on the chest."
)

CYCLE_MAP = Stage(
    name="cycle_map",
    source="cycle_map",
    inputs={"lost": LOST, "bands": BANDS, "intervals": RHYTHM_SEGMENT},
    c=Streaming("stethos_cycle_map", flushes=True),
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

MURMUR_SCAN = Stage(
    name="murmur_scan",
    source="murmur_scan",
    headers=("murmur",),  # Firmware may include this public header for the verdict's type.
    inputs={"push": CYCLE_MAP},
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
    meaning=MURMUR_MEANING,
)
