import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from stethos import StethosError
from stethos._segments import states_tsv
from stethos.codegen.models.model_file import Models
from stethos.reference import RATE, synth
from stethos.training.dataset import load_recordings
from stethos.training.recipe import Context, NotEnoughData
from stethos.training.segment.conditions import CONDITIONS, LONG_S, add_impulses, long_recording
from stethos.training.segment.recipe import RECIPE
from stethos.training.segment.rhythms import load_rhythms, r_waves
from stethos.training.segment.scores import annotated_rate


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    """Ten hearts, and then a noise clip."""
    folder = tmp_path_factory.mktemp("data") / "synthetic"
    folder.mkdir()
    rows = ["file,kind", "noise.wav,hiss"]
    hiss = synth.band_noise(4 * RATE, 100, 900, np.random.default_rng(0))
    soundfile.write(folder / "noise.wav", synth.to_samples(hiss), RATE)
    for number in range(10):
        heart = synth.heart(6, 60 + 8 * number, seed=number)
        soundfile.write(folder / f"{number}.wav", synth.to_samples(heart.signal), RATE)
        states = ((start, end, int(state)) for start, end, state in heart.states)
        (folder / f"{number}.tsv").write_text(states_tsv(states))
        rows.append(f"{number}.wav,heart")
    (folder / "recordings.csv").write_text("\n".join(rows))
    return load_recordings([folder])


@pytest.mark.exhaustive
def test_a_small_folder_fits_models_that_score_well_on_other_patients(recordings):
    held_out = [recordings[2], recordings[7], recordings[-1]]
    fitted = RECIPE.fit([r for r in recordings if r not in held_out], Context(Models()))
    context = Context(Models(given=fitted), methods=("default",))
    scores = RECIPE.summarise(RECIPE.measure(held_out, context))["default"]
    synthetic = scores["synthetic"]
    assert synthetic["f1"] > 0.9
    assert synthetic["rate_within_5_percent"] == 1
    assert synthetic["sample"]["f1_float"] == pytest.approx(synthetic["f1"], abs=0.03)
    assert synthetic["sample"]["f1_impulses_0.4_s"] < synthetic["f1"]
    assert synthetic["unannotated_noise"] == {"recordings": 1, "without_rate": 1}
    assert 1 < scores["longest_delay_s"] < 2


def test_missing_labels_are_named(recordings):
    for step in (RECIPE.fit, RECIPE.measure):
        with pytest.raises(NotEnoughData, match="tsv of states"):
            step([replace(recordings[-1], kind="heart")], Context(Models()))


def test_noise_clips_can_be_scored_alone(recordings):
    trials = RECIPE.measure(recordings[-1:], Context(Models(), methods=("default",)))
    assert (
        RECIPE.summarise(trials)["default"]["synthetic"]["unannotated_noise"]["without_rate"] == 1
    )


def test_the_annotated_rate_skips_unannotated_time():
    states = synth.heart(12, 80).states
    states[8:-12, 2] = 0
    assert annotated_rate(states) == pytest.approx(80, rel=0.03)
    assert annotated_rate(states[:3]) is None


def test_conditions(recordings):
    clean = recordings[0].samples.astype(float)
    noise = CONDITIONS["white_10_db"](recordings[0], 0) - clean
    assert 10 * np.log10(clean.var() / noise.var()) == pytest.approx(10, abs=0.2)
    hit = add_impulses(clean, 0.1, np.random.default_rng(0))
    assert set(np.abs(hit[hit != clean])) == {np.abs(clean).max()}
    assert 0.7 < (hit != clean).sum() / RATE <= 1


def test_a_long_recording_keeps_its_labels_in_place(recordings):
    samples, states = long_recording(recordings[:1], recordings[-1:], 0)
    assert len(samples) >= LONG_S * RATE
    own = recordings[0]
    last = samples[round(states[-len(own.states), 0] * RATE) :][: len(own.samples)]
    assert np.corrcoef(last, own.samples)[0, 1] > 0.8


def test_rhythms_are_split_by_patient_and_scored(recordings, tmp_path):
    rows = [f"{patient},Ectopic,{' '.join(['800 550 1050'] * 4)}" for patient in "abab"]
    (tmp_path / "rhythms.csv").write_text("\n".join(["patient,rhythm,periods_ms", *rows]))
    heart = replace(recordings[2], path=tmp_path / "hearts" / "2.wav")
    heart.path.parent.mkdir()
    for ending in (".wav", ".tsv"):
        shutil.copy(recordings[2].path.with_suffix(ending), heart.path.parent)
    fitted, scored = ({r.patient for r in load_rhythms([heart], fitting=f)} for f in (True, False))
    assert (fitted, scored) == ({"a"}, {"b"})
    trials = RECIPE.measure([heart], Context(Models(), methods=("default",)))
    retimed = RECIPE.summarise(trials)["default"][heart.collection]["retimed"]
    assert retimed["ectopic"]["rate_within_5_percent"] == retimed["ectopic"]["irregular"] == 1
    assert retimed["220_to_280_bpm"]["rate_wrong_by_over_10_percent"] == 0


@pytest.mark.parametrize("text", ["0.5 soon", "0.5", "0.5 nan", "-1 2"])
def test_bad_times_name_their_file(recordings, tmp_path, text):
    (tmp_path / "a.beats").write_text(text)
    with pytest.raises(StethosError, match=r"a\.beats"):
        r_waves(replace(recordings[0], path=tmp_path / "a.wav"))
