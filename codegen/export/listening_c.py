"""The listening path in an export. It stands beside the pipeline, whose ticks would delay it."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...fixedpoint.front_end.front_end import condition
from ...fixedpoint.listen.listen import listen
from ...reference.front_end.front_end import LAG, RATES
from ...reference.listen.controls import Settings
from ...reference.listen.listen import Source, delay_s
from ..pipelines.pipeline import Pipeline
from ..pipelines.pipeline_c import record_bytes, stage_constant
from ..pipelines.stage import SAMPLE
from ..stages.listen import LISTEN, source_lag
from ..stages.lost import LOST
from .self_test import GAINS, stored_beat

TESTED_BEATS = 3
TESTED_CHANGE = Settings("bell", 12)
"""The self-test plays its beat this often, and makes this change after the first."""


@dataclass(frozen=True)
class Playable:
    """A source: its name in C, the pipeline's stage that gives it, and how late it is."""

    name: str
    stage: str
    lag: int

    @property
    def delay_ms(self) -> float:
        return 1000 * delay_s(self.lag)


@dataclass(frozen=True)
class Listening:
    """What the kit's templates need. `crcs` are the self-test's, by the input's rate."""

    microphone: Playable
    others: list[Playable]
    crcs: dict[int, int]
    tested_beats: int = TESTED_BEATS
    tested_change: Settings = TESTED_CHANGE


def without_listening(pipeline: Pipeline) -> tuple[Pipeline, bool]:
    """The pipeline that is left, and whether listening was taken out of it.

    C has no empty struct or enum, so the cheapest stage stands in if nothing is left.
    """
    if LISTEN not in pipeline.results:
        return pipeline, False
    others = [stage for stage in pipeline.results if stage is not LISTEN] or [LOST]
    return Pipeline(others, pipeline.models, pipeline.name), True


def listening_beside(pipeline: Pipeline) -> Listening:
    others = {
        stage.job: Playable(stage.job.upper(), stage_constant(pipeline, stage), lag)
        for stage in reversed(pipeline.results)
        if (lag := source_lag(stage))
    }
    crcs = {rate: _self_test_crc(rate) for rate in RATES}
    return Listening(Playable("MICROPHONE", "", LAG), list(others.values())[::-1], crcs)


@cache
def _self_test_crc(rate: int) -> int:
    beat = stored_beat().astype(np.int64) * GAINS[0]
    heard = condition(np.tile(beat, TESTED_BEATS) << 16, rate, remove_spikes=True)
    sources, changes = {"microphone": Source(heard.samples, LAG)}, {len(beat): TESTED_CHANGE}
    played = listen(sources, changes, rate, TESTED_BEATS * len(beat), heard.gains)
    return zlib.crc32(record_bytes(SAMPLE, played))
