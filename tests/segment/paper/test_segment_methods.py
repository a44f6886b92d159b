"""The envelope and paper segmenters, from audio to intervals."""

import numpy as np
import pytest
from support import assert_bit_exact, budget

from stethos.board_sim.running.backends import Runner
from stethos.board_sim.signals import demo_recording, edge_cases
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.paper.beat_search import PERIOD
from stethos.codegen.stages.paper.envelope import SEGMENT_ENVELOPE
from stethos.codegen.stages.paper.segment import SEGMENT_RAO
from stethos.reference import RATE, synth
from stethos.training.dataset import load_recordings
from stethos.training.scoring import f1, sound_counts

STAGES = [SEGMENT_ENVELOPE, SEGMENT_RAO]


@pytest.fixture(scope="module", params=STAGES, ids=lambda stage: stage.method)
def stage(request):
    return request.param


@pytest.fixture(scope="module")
def segment(stage):
    """The C's rows of (start s, end s, state), checked against what every caller relies on."""
    runner = Runner(Pipeline([stage]))

    def run(samples):
        rows = runner.records(samples)[stage.name]
        start, end, state, known_at = rows.T
        assert [*start, len(samples) // 40 * 40] == [0, *end]
        assert (end > start).all() and (known_at >= end).all()
        assert known_at.max() <= len(samples) and (known_at - start).max() <= 3 * RATE
        both_known = (state[:-1] > 0) & (state[1:] > 0)
        assert (state[1:] == state[:-1] % 4 + 1)[both_known].all()
        return rows[:, :3] / [RATE, RATE, 1]

    return run


def score(truth, found):
    """F1 without the last half second, in which no beat can be completed."""
    return f1(sound_counts(truth[truth[:, 1] < truth[-1, 1] - 0.5], found))


@pytest.mark.parametrize("bpm", [35, 50, 75, 120, 170, 220, (60, 150), (180, 70)])
def test_every_rate(segment, bpm):
    heart = synth.heart(20, bpm, seed=1)
    assert score(heart.states, segment(synth.to_samples(heart.signal))) > 0.95


@pytest.mark.parametrize(
    "kind",
    [
        {"rhythm": "ectopic"},
        {"rhythm": "fibrillation"},
        {"murmurs": ["holosystolic"]},
        {"extras": ["s3", "split"]},
    ],
    ids=str,
)
def test_abnormal_hearts(segment, kind):
    heart = synth.heart(20, 80, seed=2, **kind)
    assert score(heart.states, segment(synth.to_samples(heart.signal))) > 0.9


@pytest.mark.parametrize("peak_dbfs", [0, -50])
def test_level_does_not_matter(segment, peak_dbfs):
    heart = synth.heart(seed=3)
    assert score(heart.states, segment(synth.to_samples(heart.signal, peak_dbfs))) > 0.95


def test_it_locks_on_again_after_a_burst(segment):
    heart = synth.heart(20, 90, seed=4)
    heart.signal[6 * RATE : 9 * RATE] += 2 * np.random.default_rng(0).standard_normal(3 * RATE)
    found = segment(synth.to_samples(heart.signal))
    assert score(heart.states[heart.states[:, 0] > 10.5], found) > 0.97


@pytest.mark.parametrize("floor", [0, 0.01, 0.1])
def test_no_beats_are_invented_before_or_after_a_heart(segment, floor):
    signal = floor * synth.band_noise(24 * RATE, 15, 150, np.random.default_rng(0), order=1)
    signal[8 * RATE : 16 * RATE] += synth.heart(8, floor=0).signal
    found = segment(synth.to_samples(signal))
    known = found[found[:, 2] > 0]
    assert 7 < known[0, 0] < 9.5 and 15 < known[-1, 1] < 17


def test_no_heart_is_state_0(segment):
    rng, time = np.random.default_rng(0), np.arange(10 * RATE) / RATE
    notes = 220 * 2 ** (rng.choice([0, 2, 4, 7, 9, 12], 40)[(time * 4).astype(int)] / 12)
    sounds = {
        "hiss": rng.standard_normal(len(time)),
        "rumble": synth.band_noise(len(time), 15, 150, rng),
        "hum": np.sin(2 * np.pi * 50 * time),
        "breath": synth.breath(10, crackles_per_breath=3),
        "melody": np.sin(2 * np.pi * notes * time) * np.exp(-12 * (time % 0.25)),
    }
    inputs = edge_cases() | {name: synth.to_samples(x) for name, x in sounds.items()}
    del inputs["full-scale square at 1 Hz"]  # Two thumps a second are a heart at 60 bpm.
    assert [name for name, samples in inputs.items() if segment(samples)[:, 2].any()] == []


def test_float_finds_the_same_sounds(stage, segment):
    samples = demo_recording()
    wanted = Pipeline([stage]).run_reference(samples)[stage.name][:, :3] / [RATE, RATE, 1]
    assert f1(sound_counts(wanted, segment(samples))) > 0.98


def crowded(duration_s):
    """A candidate every 70 ms, in a slow swell that makes long periods likely."""
    time = np.arange(round(duration_s * RATE)) / RATE
    pulses = np.sin(np.pi * time / 0.07) ** 8 * (2 + np.sin(2 * np.pi * time / 0.98))
    return synth.to_samples(pulses * np.sin(2 * np.pi * time / 0.014))


@pytest.mark.parametrize("order", [STAGES, [PERIOD, *reversed(STAGES)]], ids=["late", "early"])
def test_bit_exact_when_crowded_whichever_input_comes_first(order):
    heart = synth.to_samples(synth.heart(9, 140, rhythm="fibrillation", floor=0.15).signal)
    assert_bit_exact(order, crowded(7.0), heart[:-5])


def test_budget(stage):
    most = {"envelope": (2_000_000, 305_000, 8_100), "paper": (6_100_000, 380_000, 10_900)}
    result, _ = budget([stage], crowded(6.0))
    used = (result.cycles_per_second, result.worst_block_cycles, result.ram_bytes)
    assert (np.array(used) <= most[stage.method]).all(), used


@pytest.mark.parametrize("collection", ["circor", "cinc"])
def test_patients(data, segment, collection):
    recordings = load_recordings([data / collection])
    sample = recordings[:: max(len(recordings) // 40, 1)]
    assert f1(sum(sound_counts(r.states, segment(r.samples)) for r in sample)) > 0.8
