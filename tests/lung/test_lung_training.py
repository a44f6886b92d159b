import numpy as np
import pytest
import soundfile

from stethos.codegen.models.model_file import Models
from stethos.reference import synth
from stethos.training.dataset import load_recordings
from stethos.training.folds import split
from stethos.training.lung.recipe import RECIPE
from stethos.training.recipe import Context, NotEnoughData


def figures(recordings, models, method="default"):
    """The medians by collection of lungs."""
    summary = RECIPE.summarise(RECIPE.measure(recordings, Context(models, methods=(method,))))
    return {
        collection: {name: figure["median"] for name, figure in methods[method].items()}
        for collection, methods in summary["collections"].items()
    }


@pytest.fixture
def recordings(tmp_path):
    rows = ["file,kind"]
    for seed in range(3):
        sounds = {"heart": synth.heart(5.0, seed=seed).signal, "lung": synth.breath(5.0, seed=seed)}
        for kind, sound in sounds.items():
            soundfile.write(tmp_path / f"{kind}{seed}.wav", synth.to_samples(sound), 4000)
            rows.append(f"{kind}{seed}.wav,{kind}")
    soundfile.write(tmp_path / "silent.wav", np.zeros(20000), 4000)
    (tmp_path / "recordings.csv").write_text("\n".join([*rows, "silent.wav,lung"]))
    return load_recordings([tmp_path])


@pytest.mark.exhaustive
def test_a_small_folder_fits_models_that_cancel(recordings):
    fitted = RECIPE.fit(recordings, Context(Models()))
    assert "silent" not in fitted["lung"].patients + fitted["lung_masks"].patients
    for method in ("default", "feedforward"):
        (scores,) = figures(recordings, Models(given=fitted), method).values()
        assert scores["gain_db"] > 8


@pytest.mark.parametrize("kind", ["heart", "lung"])
def test_both_kinds_are_needed(recordings, kind):
    with pytest.raises(NotEnoughData, match=kind):
        RECIPE.fit([r for r in recordings if r.kind != kind], Context(Models()))


@pytest.mark.exhaustive
def test_the_shipped_model_on_held_out_patients(data):
    _, held_out = split(load_recordings([data]), 0)
    some = [r for number, r in enumerate(held_out) if r.kind != "heart" or number % 3 == 0]
    collections = figures(some, Models())
    assert collections["manikin"]["gain_db"] > 5.5
    scores = collections["lungs"]
    assert scores["gain_db"] > 7.5  # The median of a third of the hearts is good to half a dB.
    assert scores["gain_db"] > 2 + max(v for k, v in scores.items() if k.startswith("high_pass"))
    assert scores["lungs_alone_change_db"] < -20
    assert min(v for k, v in scores.items() if k.endswith("kept_db") or "marked" in k) > -1
    backs = collections["backs"]
    assert backs["breath_change_db"] > -0.5
    assert backs["crackles_300_hz_kept_db"] > -3
    assert backs["crackles_600_hz_kept_db"] > -2
    assert backs["lung_band_gain_db"] > 4
