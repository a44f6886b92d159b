"""The power-on self-test's vector, and the CRCs that the fixed-point model gives for it."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...fixedpoint.front_end.front_end import Conditioned, condition
from ...reference import FULL_SCALE, RATE, synth
from ...reference.arrays import Samples
from ...reference.front_end.faults import with_faults
from ...reference.front_end.front_end import RATES
from ..library import c_text
from ..pipelines.pipeline import Pipeline
from ..pipelines.pipeline_c import record_bytes
from ..pipelines.stage import SAMPLE
from ..stages.front_end import STATUS

BEAT = RATE // 2
GAINS = (150, 201, 173, 229, 187, 255, 163, 211, 179, 241, 0, 197)
"""One stored beat is played at each of these, which is long enough for every job to decide.
The gain of 0 makes a gap."""

SPIKE_AT = 1500
"""Each of those beats gets a spike at this sample, which starts one of the C's chunks."""

FAINT_GAIN = 8
"""The beat is played this softly through a poor microphone, whose hum must soon be found."""


@dataclass(frozen=True)
class SelfTest:
    """`tables` is C. `front_end_crcs` are by the input's rate."""

    tables: str
    duration_s: float
    pipeline_crc: int
    front_end_crcs: dict[int, int]
    faint_gain: int = FAINT_GAIN
    spike_at: int = SPIKE_AT


def stored_beat() -> Samples:
    """One cycle with a murmur, in eight bits."""
    heart = synth.heart(2.0, bpm=60 * RATE / BEAT, murmurs=["holosystolic"]).signal
    return synth.to_samples(heart[BEAT : 2 * BEAT], 0) >> 8


def pipeline_input() -> Samples:
    """The beats as the front end hands them to the pipeline."""
    beats = np.outer(GAINS, stored_beat())
    beats[np.array(GAINS) > 0, SPIKE_AT] = -FULL_SCALE
    return condition(beats.ravel() << 16, RATE, remove_spikes=True).samples.astype(np.int16)


def self_test(pipeline: Pipeline) -> SelfTest:
    beat, samples = stored_beat(), pipeline_input()
    tables = {"beat": beat.astype(np.int8), "gains": np.array(GAINS, np.uint8)}
    return SelfTest(
        "\n\n".join(f"static {c_text.definition(*table)}" for table in tables.items()),
        samples.size / RATE,
        zlib.crc32(np.array(_crcs(pipeline, samples), "<u4").tobytes()),
        {rate: _front_end_crc(rate) for rate in RATES},
    )


def front_end_results(rate: int) -> Conditioned:
    """For one beat in 16 bits, and then a second of beats from a poor microphone."""
    beat = stored_beat().astype(np.int64)
    faulty, reported = with_faults(np.resize(beat * FAINT_GAIN, rate), rate)
    samples = np.concatenate([beat * GAINS[0] << 16, faulty])
    return condition(samples, rate, np.pad(reported, (len(beat), 0)))


@cache
def _front_end_crc(rate: int) -> int:
    results = front_end_results(rate)
    streams = record_bytes(SAMPLE, results.samples), record_bytes(STATUS, results.status)
    return zlib.crc32(streams[0]) ^ zlib.crc32(streams[1])


def _crcs(pipeline: Pipeline, samples: Samples) -> list[int]:
    records = pipeline.run_fixed(samples)
    return [
        zlib.crc32(record_bytes(stage.record, records[stage.name])) for stage in pipeline.stages
    ]
