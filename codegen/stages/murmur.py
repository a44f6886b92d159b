"""Murmur detection and timing."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...fixedpoint.murmur import cycle_map as fixed_cycle_map
from ...fixedpoint.murmur import murmur as fixed_murmur
from ...fixedpoint.murmur import murmur_scan as fixed_murmur_scan
from ...fixedpoint.murmur import typical_cycle as fixed_typical_cycle
from ...fixedpoint.murmur.paper import maxima as fixed_maxima
from ...fixedpoint.murmur.paper import murmur_paper as fixed_murmur_paper
from ...reference.murmur import cycle_map, cycles, murmur, murmur_scan, typical_cycle
from ...reference.murmur.paper import maxima, murmur_paper, spwvd_bands
from ...reference.rfft import deinterleave
from ..stage import TOLERANCE, Events, ModelSlot, Record, Stage, Streaming, scaled
from .lost import LOST
from .segment import RHYTHM_SEGMENT, SEGMENT
from .segment_paper import SEGMENT_PAPER
from .spectra import BANDS, STFT_PAPER
from .spwvd import SPWVD_BANDS

REPORT_TOLERANCE = typical_cycle.PERIOD // 2
"""A report comes with a heart sound, and the two layers may choose neighbouring ones."""


def _typical_cycle(name: str, bands: Stage, segmenter: Stage, lag: int) -> Stage:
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
        events=Events((murmur.END,), REPORT_TOLERANCE),
    )


def _models(name: str, detector_inputs: int) -> tuple[ModelSlot, ModelSlot]:
    timing = ModelSlot(f"{name}_timing", murmur.TIMING_INPUTS, murmur.TIMING_OUTPUTS)
    return ModelSlot(name, detector_inputs, 1), timing


def _c(name: str) -> Streaming:
    own = f"stethos_{name}"
    return Streaming(own, f"{own}_init(self, {own}_model, {own}_timing_model);")


TYPICAL_CYCLE = _typical_cycle("typical_cycle", BANDS, SEGMENT, cycles.STFT_LAG)

MURMUR = Stage(
    name="murmur",
    source="murmur",
    inputs={"push": TYPICAL_CYCLE},
    models=_models("murmur", typical_cycle.VALUES),
    c=_c("murmur"),
    record=Record(np.int32, murmur.PROBABILITY + 1, "stethos_murmur_verdict"),
    reference=murmur.murmurs,
    fixed=fixed_murmur.murmurs,
    to_float=fixed_murmur.to_float,
    signal=lambda rows: rows[:, murmur.SCORE],
    meaning="Whether there is a murmur, and where in the heart cycle. A verdict comes every 3 s"
    " and from stethos_flush. Each covers all the audio since stethos_init, so show the"
    " latest, and start again for each site on the chest.",
    job="murmur",
    min_snr_db=25,
    events=Events((murmur.END,), REPORT_TOLERANCE, (murmur.VERDICT,)),
    method="typical",
    default_until="0.1.0",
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
    ModelSlot("murmur_shape", murmur_scan.SHAPE_INPUTS, len(murmur.CLASSES)),
    ModelSlot("murmur_grade", murmur_scan.GRADE_INPUTS, 1),
)
_SCAN_MODELS = ", ".join(f"stethos_{slot.name}_model" for slot in _SCAN_SLOTS)

MURMUR_SCAN = replace(
    MURMUR,
    name="murmur_scan",
    source="murmur_scan",
    inputs={"push": CYCLE_MAP},
    models=_SCAN_SLOTS,
    c=Streaming("stethos_murmur_scan", f"stethos_murmur_scan_init(self, {_SCAN_MODELS});"),
    record=replace(MURMUR.record, width=murmur.GRADE + 1),
    reference=murmur_scan.murmurs,
    fixed=fixed_murmur_scan.murmurs,
    method="default",
    default_until="",
    handler=MURMUR.name,
    min_snr_db=15,
)

MAXIMA = Stage(
    name="maxima",
    source="maxima",
    inputs={"spectra": STFT_PAPER, "intervals": SEGMENT_PAPER},
    c=Streaming("stethos_maxima"),
    record=Record(np.int32, maxima.HEAD + maxima.PARTS, "stethos_part_maxima"),
    reference=lambda spectra, intervals: maxima.maxima(deinterleave(spectra), intervals),
    fixed=fixed_maxima.maxima,
    to_float=scaled(fixed_maxima.BITS, slice(maxima.HEAD, None)),
    signal=lambda rows: rows[:, maxima.HEAD :],
    min_snr_db=50,
    events=Events((maxima.END,), TOLERANCE, (maxima.STATE,)),
)

TYPICAL_SPWVD = _typical_cycle("typical_spwvd", SPWVD_BANDS, SEGMENT_PAPER, spwvd_bands.LAG)

MURMUR_PAPER = replace(
    MURMUR,
    name="murmur_paper",
    source="murmur_paper",
    inputs={"maxima": MAXIMA, "typical": TYPICAL_SPWVD},
    models=_models("murmur_paper", maxima.PARTS),
    c=_c("murmur_paper"),
    reference=murmur_paper.murmurs,
    fixed=fixed_murmur_paper.murmurs,
    method="paper",
    default_until="",
    min_snr_db=40,
)
