"""The segment method `two_sounds`. It has the default's records, and a smaller network."""

from dataclasses import replace

from ....fixedpoint.segment import viterbi as fixed_viterbi
from ....fixedpoint.segment.legacy import state_scores as fixed_state_scores
from ....reference.segment import contrast, viterbi
from ....reference.segment.legacy import state_scores
from ....reference.segment.legacy.state_scores import CHANNELS
from ....reference.segment.state_logits import STATES
from ...pipelines.stage import (
    ModelSlot,
    Streaming,
)
from ..segment import RHYTHM_CONTRAST, RHYTHM_SCORES, RHYTHM_SEGMENT, RHYTHM_VITERBI, heart_rate_of
from ..spectra import BANDS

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
    reference=viterbi.rated_intervals,
    fixed=fixed_viterbi.rated_intervals,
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
