"""CirCor as PhysioNet lays it out, with its quirks, through loading, fitting and scoring."""

import numpy as np
import pytest
import soundfile

from stethos import StethosError, evaluate, train
from stethos.reference import RATE, synth
from stethos.training.dataset import load_recordings
from stethos.training.murmur import examples as murmur_examples
from stethos.training.murmur import paper_models, practice
from stethos.training.murmur.examples import truth_of

HEADER = (
    "Patient ID,Recording locations:,Age,Murmur,Murmur locations,Systolic murmur timing,"
    "Diastolic murmur timing,Additional ID"
)
ROWS = [
    "2530,AV+MV,Child,Present,MV,Holosystolic,nan,nan",
    "9979,AV+AV,Child,Present,AV+MV,Mid-systolic,Early-diastolic,nan",
    "13918,TV,Infant,Present,TV,Early-systolic,nan,50204",
    "50204,TV,Child,Absent,nan,nan,nan,13918.0",
    "14241,AV+PV+TV,nan,Absent,nan,nan,nan,nan",
    "70001,Phc,Child,Unknown,nan,nan,nan,nan",
]
MURMURS = {
    "2530_AV": None,
    "2530_MV": ("holosystolic",),
    "9979_AV_1": ("mid-systolic", "early-diastolic"),
    "9979_AV_2": ("mid-systolic", "early-diastolic"),
    "13918_TV": ("early-systolic",),
    "50204_TV": (),
    "14241_AV": (),
    "14241_PV": (),
    "14241_TV": (),
    "70001_Phc": None,
}


@pytest.fixture(scope="module")
def download(tmp_path_factory):
    root = tmp_path_factory.mktemp("circor-heart-sound")
    folder = root / "training_data"
    folder.mkdir()
    (root / "training_data.csv").write_text("\r\n".join([HEADER, *ROWS]))
    for seed, (name, murmurs) in enumerate(MURMURS.items()):
        heart = synth.heart(6, 100, murmurs=murmurs or (), seed=seed)
        soundfile.write(folder / f"{name}.wav", synth.to_samples(heart.signal), RATE)
        states = heart.states[::-1] if name == "14241_PV" else heart.states
        np.savetxt(folder / f"{name}.tsv", states, "%g", "\t")
        (folder / f"{name}.hea").write_text(f"{name} 1 {RATE}\n")
    (folder / "14241_AV.tsv").rename(folder / "14241_AV_1.tsv")
    (folder / "2530.txt").write_text("2530 2 4000\n")
    return root


@pytest.fixture(scope="module")
def by_name(download):
    return {recording.path.stem: recording for recording in load_recordings([download])}


def test_labels_follow_the_site(by_name):
    truths = {name: truth_of(recording) for name, recording in by_name.items()}
    assert {name: truth and truth.classes for name, truth in truths.items()} == MURMURS
    assert all(truth.present == bool(truth.classes) for truth in truths.values() if truth)
    assert by_name["2530_AV"].labels["murmur"] == "elsewhere"


def test_a_child_with_two_numbers_is_one_patient(by_name):
    assert by_name["13918_TV"].patient == by_name["50204_TV"].patient


def test_states_may_be_missing_or_out_of_order(by_name):
    assert len(by_name["14241_AV"].states) == 0
    assert by_name["14241_PV"].annotated_spans() == [(0, 6)]


def test_the_inner_folder_does_as_well(download, by_name):
    assert load_recordings([download / "training_data"]) == list(by_name.values())


@pytest.mark.exhaustive
def test_train_then_evaluate_warns_of_fitted_patients(download, tmp_path, monkeypatch):
    monkeypatch.setattr(murmur_examples, "SYNTHETIC_COUNTS", (20, 20))
    monkeypatch.setattr(practice, "SYNTHETIC_COUNTS", (60, 60))
    monkeypatch.setattr(paper_models, "STEPS", 400)
    written = train(download, out=tmp_path, stages=["murmur"])
    assert {path.stem for path in written} == {
        f"murmur_{part}" for part in ("window", "cycle", "shape", "grade", "paper", "paper_timing")
    }
    said = []
    scores = evaluate(download, models=tmp_path, stages=["murmur"], log=said.append)["murmur"]
    assert any("fitted on 5 of these patients" in line for line in said)
    assert scores["default"]["patients"]["recordings"] == 8
    assert scores["default"]["patients"]["balanced_accuracy"] == 1
    assert scores["paper"]["patients"]["auc"] > 0.8


def test_one_verdict_is_not_enough_to_fit(download, tmp_path):
    (tmp_path / "training_data").symlink_to(download / "training_data")
    (tmp_path / "training_data.csv").write_text(f"{HEADER}\n{ROWS[4]}\n")
    said = []
    with pytest.raises(StethosError, match="too few labels"):
        train(tmp_path, out=tmp_path / "models", stages=["murmur"], log=said.append)
    assert "0 recordings have a murmur and 3 have none" in said[0]
