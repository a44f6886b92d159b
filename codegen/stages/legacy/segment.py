"""The segment methods `unjudged`, and before it `two_sounds`, which has a smaller network.

Neither judges whether a heart is being heard, and neither gives the rhythm.
"""

from dataclasses import replace
from functools import partial

from ....fixedpoint.segment import viterbi as fixed_viterbi
from ....fixedpoint.segment.legacy import state_scores as fixed_state_scores
from ....fixedpoint.segment.legacy.durations import PATH_COSTS_Q4
from ....reference.segment import contrast, viterbi
from ....reference.segment.legacy import state_scores
from ....reference.segment.legacy.durations import PATH_COSTS
from ....reference.segment.legacy.state_scores import CHANNELS
from ....reference.segment.state_logits import STATES
from ...pipelines.stage import ModelSlot, Streaming
from ..segment import (
    HEART_SEGMENT,
    HEART_VITERBI,
    RHYTHM_CONTRAST,
    SEGMENT_MEANING,
    heart_rate_of,
    network_of,
)
from ..spectra import BANDS

RHYTHM_SCORES = network_of("rhythm", has_memory=False)

RHYTHM_VITERBI = replace(
    HEART_VITERBI,
    name="rhythm_viterbi",
    inputs={"push": RHYTHM_SCORES},
    c=Streaming("stethos_viterbi", "stethos_viterbi_init_unnamed(self);", flushes=True),
    reference=partial(viterbi.rated_intervals, path_costs=PATH_COSTS),
    fixed=partial(fixed_viterbi.rated_intervals, path_costs_q4=PATH_COSTS_Q4),
)

RHYTHM_SEGMENT = replace(
    HEART_SEGMENT,
    name="rhythm_segment",
    source="viterbi",
    inputs={"push": RHYTHM_VITERBI},
    meaning=SEGMENT_MEANING,
    method="unjudged",
    default_until="0.2.0",
)

RHYTHM_HEART_RATE = heart_rate_of(RHYTHM_SEGMENT, RHYTHM_VITERBI)

CONTRAST = replace(RHYTHM_CONTRAST, name="contrast", inputs={"push": BANDS})

_SOUND, _BEAT, _CYCLE = ((2 * side + 1) * CHANNELS for side, _ in state_scores.CONTEXTS)
_SLOTS = (
    ModelSlot("segment_step", contrast.FEATURES, CHANNELS),
    ModelSlot("segment_sound", _SOUND, CHANNELS),
    ModelSlot("segment_beat", _BEAT, CHANNELS),
    ModelSlot("segment_cycle", _CYCLE, STATES),
)
_MODELS = ", ".join(f"stethos_{slot.name}_model" for slot in _SLOTS)

STATE_SCORES = replace(
    RHYTHM_SCORES,
    name="state_scores",
    source="state_scores",
    inputs={"push": CONTRAST},
    models=_SLOTS,
    c=Streaming("stethos_state_scores", f"stethos_state_scores_init(self, {_MODELS});", True),
    reference=state_scores.state_scores,
    fixed=fixed_state_scores.state_scores,
    min_snr_db=25,
)

VITERBI = replace(
    RHYTHM_VITERBI,
    name="viterbi",
    inputs={"push": STATE_SCORES},
    c=Streaming("stethos_viterbi", flushes=True),
    reference=partial(RHYTHM_VITERBI.reference, kinds=viterbi.NAMED),
    fixed=partial(RHYTHM_VITERBI.fixed, kinds=viterbi.NAMED),
)

SEGMENT = replace(
    RHYTHM_SEGMENT,
    name="segment",
    inputs={"push": VITERBI},
    method="two_sounds",
    handler="",
    default_until="0.1.0",
)

HEART_RATE = heart_rate_of(SEGMENT, VITERBI)
