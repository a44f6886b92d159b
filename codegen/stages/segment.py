"""The default segmenter, from band levels to intervals, and the heart rate of any segmenter."""

from functools import partial

import numpy as np

from ...fixedpoint import bands as fixed_bands
from ...fixedpoint.models.model import SCORE_BITS
from ...fixedpoint.segment import contrast as fixed_contrast
from ...fixedpoint.segment import heart_rate as fixed_heart_rate
from ...fixedpoint.segment import peak_floor as fixed_peak_floor
from ...fixedpoint.segment import rhythm_scores as fixed_rhythm_scores
from ...fixedpoint.segment import viterbi as fixed_viterbi
from ...reference.segment import contrast, heart_rate, peak_floor, rhythm_scores, viterbi
from ...reference.segment.state_logits import STATES
from ..pipelines.stage import (
    INTERVAL,
    INTERVALS,
    TOLERANCE,
    Events,
    ModelSlot,
    Record,
    Stage,
    Streaming,
    scaled,
)
from .spectra import BANDS

SEGMENT_MEANING = (
    "The heart's states in order, without gaps: S1, systole, S2, diastole, or unknown"
    " where no heart was heard. An interval is final, and comes up to 3 s after it"
    " started. Those from stethos_flush may have a known_at beyond the last sample."
)

PEAK_FLOOR = Stage(
    name="peak_floor",
    source="peak_floor",
    inputs={"push": BANDS},
    c=Streaming("stethos_peak_floor"),
    record=BANDS.record,
    reference=peak_floor.peak_floor,
    fixed=fixed_peak_floor.peak_floor,
    to_float=BANDS.to_float,
    min_snr_db=40,
)

RHYTHM_CONTRAST = Stage(
    name="rhythm_contrast",
    source="contrast",
    inputs={"push": PEAK_FLOOR},
    c=Streaming("stethos_contrast"),
    record=Record(np.int32, contrast.FEATURES, "stethos_contrasts"),
    reference=contrast.contrast,
    fixed=fixed_contrast.contrast,
    to_float=scaled(fixed_bands.BITS),
    min_snr_db=30,
)

_THREE_STEPS = 3 * rhythm_scores.CHANNELS
_RHYTHM_SLOTS = (
    ModelSlot("rhythm_step", contrast.FEATURES, rhythm_scores.CHANNELS),
    *(
        ModelSlot(f"rhythm_{span}", _THREE_STEPS, rhythm_scores.CHANNELS)
        for span in ("onset", "sound", "beat", "cycle")
    ),
    ModelSlot("rhythm_state", _THREE_STEPS, STATES),
)
_RHYTHM_MODELS = "".join(f"    stethos_{slot.name}_model,\n" for slot in _RHYTHM_SLOTS)

RHYTHM_SCORES = Stage(
    name="rhythm_scores",
    source="rhythm_scores",
    inputs={"push": RHYTHM_CONTRAST},
    models=_RHYTHM_SLOTS,
    c=Streaming(
        "stethos_rhythm_scores",
        f"static const stethos_model models[] = {{\n{_RHYTHM_MODELS}}};\n"
        "stethos_rhythm_scores_init(self, models);",
        flushes=True,
    ),
    record=Record(np.int32, STATES + 1, "stethos_state_logits"),
    reference=rhythm_scores.rhythm_scores,
    fixed=fixed_rhythm_scores.rhythm_scores,
    to_float=lambda rows: rows / np.array([2.0**SCORE_BITS] * STATES + [1]),
    signal=lambda rows: rows[:, :STATES],
    min_snr_db=20,
)

RHYTHM_VITERBI = Stage(
    name="rhythm_viterbi",
    source="viterbi",
    inputs={"push": RHYTHM_SCORES},
    c=Streaming("stethos_viterbi", "stethos_viterbi_init_unnamed(self);", flushes=True),
    record=Record(np.int32, INTERVAL.width + 1, "stethos_rated_interval"),
    reference=partial(viterbi.rated_intervals, kinds=viterbi.UNNAMED),
    fixed=partial(fixed_viterbi.rated_intervals, kinds=viterbi.UNNAMED),
    to_float=lambda rows: rows / fixed_viterbi.UNITS,
    signal=lambda rows: rows[:, -1],
    min_snr_db=20,
    events=INTERVALS,
)

RHYTHM_SEGMENT = Stage(
    name="rhythm_segment",
    source="viterbi",
    inputs={"push": RHYTHM_VITERBI},
    c=Streaming("stethos_interval", init=""),
    record=INTERVAL,
    reference=lambda rated: rated[:, :-1],
    fixed=lambda rated: rated[:, :-1],
    job="segment",
    min_snr_db=40,
    events=INTERVALS,
    meaning=SEGMENT_MEANING,
    handler="segment",
)


def heart_rate_of(segmenter: Stage, rated: Stage | None = None) -> Stage:
    """The second stage of the job `segment`. It weighs periods by their confidence in `rated`."""
    return Stage(
        name=segmenter.name.replace("segment", "heart_rate"),
        source="heart_rate",
        inputs={"push_rated": rated} if rated else {"push": segmenter},
        c=Streaming("stethos_heart_rate"),
        record=Record(np.int32, len(fixed_heart_rate.UNITS), "stethos_heart_rate_reading"),
        reference=heart_rate.heart_rates,
        fixed=fixed_heart_rate.heart_rates,
        to_float=lambda rows: rows / fixed_heart_rate.UNITS,
        signal=lambda rows: rows[:, heart_rate.BPM],
        min_snr_db=35,
        events=Events((heart_rate.TIME,), TOLERANCE),
        meaning="A reading at each S1 and S2. Show bpm_q8 / 256 as beats per minute. It is 0 until"
        " three periods have been heard, and again after 1.5 s without a heart.",
        job="segment",
        method=segmenter.method,
        handler=segmenter.handler.replace("segment", "heart_rate"),
        default_until=segmenter.default_until,
    )


RHYTHM_HEART_RATE = heart_rate_of(RHYTHM_SEGMENT, RHYTHM_VITERBI)
