from dataclasses import replace

import numpy as np
import pytest
import soundfile

from stethos._segments import states_tsv
from stethos.codegen.models.model_file import Models
from stethos.reference import RATE, synth
from stethos.training.dataset import load_recordings
from stethos.training.recipe import Context, NotEnoughData
from stethos.training.segment.conditions import CONDITIONS, LONG_S, add_impulses, long_recording
from stethos.training.segment.recipe import RECIPE
from stethos.training.segment.scores import annotated_rate


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    """Ten hearts, and then a noise clip."""
    folder = tmp_path_factory.mktemp("data") / "made"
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
    made = scores["made"]
    assert made["f1"] > 0.9
    assert made["rate_within_5_percent"] == 1
    assert made["sample"]["f1_float"] == pytest.approx(made["f1"], abs=0.03)
    assert made["sample"]["f1_impulses_0.4_s"] < made["f1"]
    assert made["unannotated_noise"] == {"recordings": 1, "without_rate": 1}
    assert 1 < scores["longest_delay_s"] < 2


def test_missing_labels_are_named(recordings):
    for step in (RECIPE.fit, RECIPE.measure):
        with pytest.raises(NotEnoughData, match="tsv of states"):
            step([replace(recordings[-1], kind="heart")], Context(Models()))


def test_noise_clips_can_be_scored_alone(recordings):
    trials = RECIPE.measure(recordings[-1:], Context(Models(), methods=("default",)))
    assert RECIPE.summarise(trials)["default"]["made"]["unannotated_noise"]["without_rate"] == 1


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
