"""The default segmenter, from band levels to states, rate and rhythm; and any segmenter's rate."""

from functools import partial

import numpy as np

from ...fixedpoint import bands as fixed_bands
from ...fixedpoint.models.model import SCORE_BITS
from ...fixedpoint.segment import contrast as fixed_contrast
from ...fixedpoint.segment import heart as fixed_heart
from ...fixedpoint.segment import heart_rate as fixed_heart_rate
from ...fixedpoint.segment import peak_floor as fixed_peak_floor
from ...fixedpoint.segment import rhythm as fixed_rhythm
from ...fixedpoint.segment import rhythm_scores as fixed_rhythm_scores
from ...fixedpoint.segment import viterbi as fixed_viterbi
from ...reference.segment import (
    contrast,
    heart,
    heart_rate,
    peak_floor,
    rhythm,
    rhythm_scores,
    viterbi,
)
from ...reference.segment.state_logits import STATES
from ..library.c_text import block
from ..library.placement import PAIRED_MODELS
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


def network_of(name: str, has_memory: bool) -> Stage:
    """The stage `<name>_scores`, whose six models have names that start alike."""
    channels, three_steps = rhythm_scores.CHANNELS, 3 * rhythm_scores.CHANNELS
    spans = ("onset", "sound", "beat", "cycle")
    slots = (
        ModelSlot(f"{name}_step", contrast.FEATURES, channels),
        *(ModelSlot(f"{name}_{span}", three_steps, channels) for span in spans),
        ModelSlot(f"{name}_state", three_steps, STATES),
    )
    models = [f"stethos_{slot.name}_model" for slot in slots]
    init = [
        block("static const stethos_model models[] =", (f"{m}," for m in models)) + ";",
        "stethos_rhythm_scores_init(self, models);",
    ]
    memory = rhythm_scores.MEMORY * has_memory
    if has_memory:
        init.append("stethos_rhythm_scores_use_memory(self);")
    if all(slot.name in PAIRED_MODELS for slot in slots):
        pairs = (f"{m}_pair," for m in models)
        init += [
            block("static const stethos_paired_model paired[] =", pairs) + ";",
            "stethos_rhythm_scores_use_pairs(self, paired);",
        ]
    return Stage(
        name=f"{name}_scores",
        source="rhythm_scores",
        inputs={"push": RHYTHM_CONTRAST},
        models=slots,
        c=Streaming("stethos_rhythm_scores", "\n".join(init), flushes=True),
        record=Record(np.int32, STATES + 1, "stethos_state_logits"),
        reference=partial(rhythm_scores.rhythm_scores, memory=memory),
        fixed=partial(fixed_rhythm_scores.rhythm_scores, memory=memory),
        to_float=lambda rows: rows / np.array([2.0**SCORE_BITS] * STATES + [1]),
        signal=lambda rows: rows[:, :STATES],
        min_snr_db=20,
    )


HEART_SCORES = network_of("heart", has_memory=True)

HEART_VITERBI = Stage(
    name="heart_viterbi",
    source="viterbi",
    inputs={"push": HEART_SCORES},
    c=Streaming("stethos_viterbi", "stethos_viterbi_init_default(self);", flushes=True),
    record=Record(np.int32, INTERVAL.width + 1, "stethos_rated_interval"),
    reference=viterbi.rated_intervals,
    fixed=fixed_viterbi.rated_intervals,
    to_float=lambda rows: rows / fixed_viterbi.UNITS,
    signal=lambda rows: rows[:, -1],
    min_snr_db=20,
    events=INTERVALS,
)

HEART_EVIDENCE = Stage(
    name="heart_evidence",
    source="heart",
    inputs={"push": HEART_VITERBI},
    c=Streaming("stethos_heart"),
    record=Record(np.int32, len(fixed_heart.UNITS), "stethos_judged_interval"),
    reference=heart.judged_intervals,
    fixed=fixed_heart.judged_intervals,
    to_float=lambda rows: rows / fixed_heart.UNITS,
    signal=lambda rows: rows[:, heart.SIGNAL + heart.STRENGTH],
    min_snr_db=20,
    events=INTERVALS,
)

HEART_SEGMENT = Stage(
    name="heart_segment",
    source="heart",
    inputs={"judged": HEART_EVIDENCE},
    c=Streaming("stethos_interval", init=""),
    record=INTERVAL,
    reference=lambda judged: judged[:, : INTERVAL.width],
    fixed=lambda judged: judged[:, : INTERVAL.width],
    job="segment",
    min_snr_db=40,
    events=INTERVALS,
    meaning=f"{SEGMENT_MEANING} The first beats come before the handler `heart` is sure of them.",
    handler="segment",
)

_READING = Record(np.int32, len(fixed_heart_rate.UNITS), "stethos_heart_rate_reading")
_AT_EACH_SOUND = Events((heart_rate.TIME,), TOLERANCE)

RATE_AND_RHYTHM = Stage(
    name="rate_and_rhythm",
    source="rhythm",
    inputs={"push": HEART_EVIDENCE},
    c=Streaming("stethos_rhythm"),
    record=Record(np.int32, len(fixed_rhythm.UNITS), "stethos_rate_and_rhythm"),
    reference=rhythm.rates_and_rhythms,
    fixed=fixed_rhythm.rates_and_rhythms,
    to_float=lambda rows: rows / fixed_rhythm.UNITS,
    signal=lambda rows: rows[:, heart_rate.BPM],
    min_snr_db=35,
    events=_AT_EACH_SOUND,
)

BEAT_RATE = Stage(
    name="beat_rate",
    source="rhythm",
    inputs={"push": RATE_AND_RHYTHM},
    c=Streaming(_READING.struct, init=""),
    record=_READING,
    reference=lambda both: both[:, : rhythm.RHYTHM],
    fixed=lambda both: both[:, : rhythm.RHYTHM],
    to_float=lambda rows: rows / fixed_heart_rate.UNITS,
    signal=lambda rows: rows[:, heart_rate.BPM],
    min_snr_db=35,
    events=_AT_EACH_SOUND,
    meaning="A reading at each S1 and S2. Show bpm_q8 / 256 as beats per minute. It is 0 until a"
    " heart and three periods have been heard, and again after 1.5 s without a beat.",
    job="segment",
    handler="heart_rate",
)

HEART = Stage(
    name="heart",
    source="heart",
    inputs={"push": HEART_EVIDENCE},
    c=Streaming("stethos_heart_signal", "self->heard = 0;"),
    record=Record(np.int32, len(fixed_heart.SIGNAL_UNITS), "stethos_heart_signal"),
    reference=heart.signals,
    fixed=heart.signals,
    to_float=lambda rows: rows / fixed_heart.SIGNAL_UNITS,
    signal=lambda rows: rows[:, heart.STRENGTH],
    min_snr_db=20,
    events=Events((heart.TIME,), TOLERANCE, (heart.HEARD,)),
    meaning="Whether a heart is being heard, at each beat and every 0.4 s without one. Show"
    " strength_q8 as a meter, to help the user place the chest piece. While `heard` is 0 there is"
    " no rate, rhythm or murmur verdict. It falls to 0 about 5 s after the chest piece is lifted.",
    job="segment",
)

RHYTHM = Stage(
    name="rhythm",
    source="rhythm",
    inputs={"push": RATE_AND_RHYTHM},
    c=Streaming("stethos_rhythm_verdict", init=""),
    record=Record(np.int32, rhythm.PERIODS + 1, "stethos_rhythm_verdict"),
    reference=lambda both: both[:, rhythm.RHYTHM :],
    fixed=lambda both: both[:, rhythm.RHYTHM :],
    signal=lambda rows: rows[:, rhythm.LONGEST],
    min_snr_db=25,
    events=Events((rhythm.TIME,), TOLERANCE, (rhythm.VERDICT,)),
    meaning="Whether the heart beats regularly, with each reading of its rate. The verdict rests on"
    " the last minute or so of this heart, and is unknown for its first four beats.",
    job="segment",
)


def heart_rate_of(segmenter: Stage, rated: Stage | None = None) -> Stage:
    """The rate of any other method. It weighs the periods by their confidence in `rated`."""
    return Stage(
        name=segmenter.name.replace("segment", "heart_rate"),
        source="heart_rate",
        inputs={"push_rated": rated} if rated else {"push": segmenter},
        c=Streaming("stethos_heart_rate"),
        record=_READING,
        reference=heart_rate.heart_rates,
        fixed=fixed_heart_rate.heart_rates,
        to_float=BEAT_RATE.to_float,
        signal=BEAT_RATE.signal,
        min_snr_db=35,
        events=_AT_EACH_SOUND,
        meaning="A reading at each S1 and S2. Show bpm_q8 / 256 as beats per minute. It is 0 until"
        " three periods have been heard, and again after 1.5 s without a heart.",
        job="segment",
        method=segmenter.method,
        handler=segmenter.handler.replace("segment", "heart_rate"),
        default_until=segmenter.default_until,
    )
