"""The default segmenter from samples to results, with the shipped models."""

import numpy as np
import pytest
import soxr
from support import assert_bit_exact, budget

from stethos._segments import segmentation, states_tsv
from stethos.board_sim.running.backends import Runner
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select
from stethos.reference import RATE, synth
from stethos.training.dataset import load_recordings
from stethos.training.devices import CONDITIONS
from stethos.training.disease import Findings, sick_heart
from stethos.training.mixing import add_white_noise
from stethos.training.scoring import f1, sound_counts
from stethos.training.segment import synthetic_sounds
from stethos.training.tables import read_states

STAGES = select(["segment"])


@pytest.fixture(scope="module")
def runner():
    return Runner(Pipeline(STAGES))


@pytest.fixture(scope="module")
def segment(runner):
    def run(signal, peak_dbfs=-6):
        outputs = runner.run(synth.to_samples(signal, peak_dbfs))
        return segmentation(outputs.values(), len(signal) / RATE)

    return run


def score(truth, found):
    return f1(sound_counts(truth, np.array(found.states)))


@pytest.mark.parametrize("bpm", [35, 45, 60, 90, 130, 180, 220])
def test_every_rate(segment, bpm):
    heart = synth.heart(20, bpm, seed=bpm)
    found = segment(heart.signal)
    assert score(heart.states, found) > 0.95
    assert found.heart_rate_bpm == pytest.approx(bpm, rel=0.03)


@pytest.mark.parametrize("rhythm", ["ectopic", "fibrillation"])
@pytest.mark.parametrize("bpm", [50, 80, 130])
def test_irregular_rhythms(segment, rhythm, bpm):
    heart = synth.heart(20, bpm, rhythm=rhythm, seed=bpm)
    assert score(heart.states, segment(heart.signal)) > 0.95


@pytest.mark.parametrize("murmur", synth.MURMURS)
def test_loud_murmurs(segment, murmur):
    heart = synth.heart(murmurs=[murmur], murmur_level=0.3, seed=5)
    assert score(heart.states, segment(heart.signal)) > 0.95


SICK = {
    "no S2": Findings(("ejection",), s2_db=-60),
    "no S1": Findings(s1_db=-60),
    "both buried": Findings(("regurgitant",), s1_db=-24, s2_db=-20),
    "gallop": Findings(extras=("s3", "s4")),
    "split": Findings(extras=("split",)),
    "rumble": Findings(("rumble", "presystolic"), ("snap",), s1_db=6),
}


@pytest.mark.parametrize("floor", [0, 0.003], ids=["digital silence", "a floor"])
@pytest.mark.parametrize("name", SICK)
def test_a_sick_heart_has_its_rate(segment, name, floor):
    rng, rates = np.random.default_rng(1), np.linspace(55, 110, 6)
    hearts = [sick_heart(rng, 8, SICK[name], bpm=b, rhythm="regular", floor=floor) for b in rates]
    found = np.array([segment(heart.signal).heart_rate_bpm or 0 for heart in hearts])
    right = np.sum(np.abs(found / rates - 1) < 0.08)
    assert right >= len(rates) - (2 if name == "no S1" else 1)


@pytest.mark.parametrize("device", ["small_microphone", "diaphragm", "bell", "automatic_gain"])
def test_other_microphones(segment, device):
    heart = synth.heart(seed=4)
    heard = CONDITIONS[device](heart.signal, np.random.default_rng(0))
    assert score(heart.states, segment(heard)) > 0.95


@pytest.mark.parametrize("peak_dbfs", [0, -30, -55])
def test_any_level_in_white_noise(segment, peak_dbfs):
    heart = synth.heart(seed=6)
    noisy = add_white_noise(heart.signal, 0, np.random.default_rng(0))
    assert score(heart.states, segment(noisy, peak_dbfs)) > 0.95


def test_a_changing_rate_is_followed(runner):
    heart = synth.heart(60, (50, 180), seed=7)
    time, bpm, *_ = runner.run(synth.to_samples(heart.signal))["beat_rate"][16:].T
    cycles = heart.states[heart.states[:, 2] == 1, 0]
    four_beats_ago = np.interp(time / RATE, cycles[5:], 60 / np.diff(cycles)[:-4])
    assert bpm == pytest.approx(four_beats_ago, rel=0.05)


@pytest.mark.parametrize("loudness", [0, 5])
def test_it_lets_go_in_a_gap_and_locks_on_again(segment, loudness):
    heart = synth.heart(24, seed=8)
    heart.signal[8 * RATE : 14 * RATE] = np.random.default_rng(0).normal(0, loudness, 6 * RATE)
    found = segment(heart.signal)
    assert any(start < 10 and end > 13 and not state for start, end, state in found.states)
    assert score(heart.states[heart.states[:, 0] > 15], found) > 0.95
    assert found.heart_rate_bpm == pytest.approx(75, rel=0.03)
    assert_bit_exact(STAGES, synth.to_samples(heart.signal))


# Noise that swells at a heart's rate can pass for a murmur, so `surf` is not among these.
@pytest.mark.parametrize(
    "make", [m for m in synthetic_sounds.NOT_HEARTS if m is not synthetic_sounds.surf]
)
def test_no_beats_where_there_is_no_heart(segment, make):
    found = [segment(make(np.random.default_rng(1000 + seed))) for seed in range(20)]
    # Syllables pass for beats in 6% of the voices, and give a rate in 2%.
    with_rate, with_beats = (1, 2) if make is synthetic_sounds.babble else (0, 0)
    assert sum(each.heart_rate_bpm is not None for each in found) <= with_rate
    if make is not synthetic_sounds.music:  # A few beats of a bass drum may be followed.
        nothing = ((0, synthetic_sounds.DURATION_S, 0),), "no heart sounds"
        assert sum((each.states, each.reason) != nothing for each in found) <= with_beats


@pytest.mark.parametrize("length", [0, 1, RATE // 2, 2 * RATE - 1])
def test_a_short_clip_says_so(segment, length):
    found = segment(synth.heart(2, 150).signal[:length])
    assert (found.heart_rate_bpm, found.reason) == (None, "too short")
    assert [state for _, _, state in found.states] == [0] * bool(length)


def test_three_seconds_are_enough_unless_the_heart_is_very_slow(segment):
    assert segment(synth.heart(3, 70).signal).heart_rate_bpm == pytest.approx(70, rel=0.03)
    assert segment(synth.heart(3.2, 38).signal).reason == "too few beats"


def test_states_cover_the_recording_and_read_back_from_tsv(segment, tmp_path):
    states = segment(synth.heart(5.013).signal).states
    assert [start for start, _, _ in states] + [5.013] == [0] + [end for _, end, _ in states]
    (tmp_path / "a.tsv").write_text(states_tsv(states))
    assert np.array_equal(read_states(tmp_path / "a.tsv"), states)


def test_the_cycle_budget():
    samples = synth.to_samples(synth.heart(6, 120).signal)
    _, cycles = budget(STAGES, samples)
    own = cycles.keys() - {"dc", "stft", "bands"}
    assert sum(cycles[name] for name in own) <= 1_050_000


def test_real_recordings(segment, data):
    # The shipped models were fitted on these, so this guards against breakage and no more.
    recordings = [r for r in load_recordings([data])[::25] if len(r.states)]
    counts = [sound_counts(r.states, np.array(segment(r.samples * 1.0).states)) for r in recordings]
    assert f1(np.sum(counts, axis=0)) > 0.94


@pytest.mark.parametrize("rate", [500, 1000])
def test_real_hearts_at_a_low_sample_rate(segment, data, rate):
    sounds = [r.samples * 1.0 for r in load_recordings([data / "circor"])[::48]]
    found = [segment(soxr.resample(soxr.resample(x, RATE, rate), rate, RATE)) for x in sounds]
    assert sum(each.heart_rate_bpm is None for each in found) <= 1
