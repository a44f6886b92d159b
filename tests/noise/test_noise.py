import numpy as np
import pytest
from support import budget

from stethos import Audio, analyze, read_audio
from stethos.board_sim.running.backends import Runner
from stethos.board_sim.signals import demo_recording
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.legacy.noise import NOISE
from stethos.codegen.stages.noise import NOISE_FRAME
from stethos.codegen.stages.paper.noise import NOISE_PAPER
from stethos.reference import RATE, synth

ALL = Pipeline([NOISE_FRAME, NOISE, NOISE_PAPER])


def flags(samples, stage=NOISE_FRAME, backend="c"):
    return (Runner(ALL, backend).run(samples)[stage.name] > 0).tolist()


@pytest.mark.parametrize("stage", ALL.results, ids=lambda stage: stage.method)
@pytest.mark.parametrize("dbfs", [-6, -36])
def test_only_the_frame_with_the_burst_is_flagged(stage, dbfs):
    samples = synth.to_samples(demo_recording().astype(float), dbfs)
    assert flags(samples, stage) == [False, False, True, False]


@pytest.mark.parametrize("bpm", [45, 80, 170])
def test_a_loud_murmur_is_not_noise(bpm):
    heart = synth.heart(9.0, bpm, murmurs=["holosystolic"], murmur_level=0.4, seed=bpm)
    assert flags(synth.to_samples(heart.signal)) == [False] * 3


@pytest.mark.parametrize(
    ("samples", "frames"), [(3 * RATE - 1, 0), (3 * RATE, 1), (6 * RATE + 9, 2)]
)
@pytest.mark.parametrize("method", ["default", "paper"])
def test_one_frame_for_each_whole_three_seconds(samples, frames, method):
    found = analyze(Audio.from_array(demo_recording()[:samples]), method=method).noise
    assert [(f.start_s, f.end_s) for f in found] == [(3 * n, 3 * n + 3) for n in range(frames)]


@pytest.mark.parametrize(
    ("stage", "cycles"), [(NOISE_FRAME, 900_000), (NOISE, 900_000), (NOISE_PAPER, 2_000_000)]
)
def test_modelled_cycles(stage, cycles):
    assert budget([stage], demo_recording(6.2))[0].cycles_per_second <= cycles


def test_float_and_integer_decisions_agree_on_real_frames(data):
    integer, reference = Runner(ALL), Runner(ALL, "reference")
    agreed = []
    for path in sorted(data.glob("ci*/*.flac"))[::30]:
        samples = read_audio(path).samples
        ours, theirs = integer.run(samples), reference.run(samples)
        agreed.append([(ours[name] > 0) == (theirs[name] > 0) for name in ours])
    assert np.hstack(agreed).mean(axis=1).min() >= 0.99
