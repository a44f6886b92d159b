"""train and evaluate, on a small synthetic collection."""

import json

import numpy as np
import pytest
import soundfile
from sklearn.datasets import make_moons
from sklearn.svm import SVC

from stethos import evaluate, train
from stethos.reference import RATE, synth
from stethos.training import scoring
from stethos.training.dataset import load_recordings
from stethos.training.mixing import add_transient, add_white_noise
from stethos.training.noise.reduced_svm import reduce_svm


@pytest.fixture(scope="module")
def collection(tmp_path_factory):
    root = tmp_path_factory.mktemp("collection")
    rng = np.random.default_rng(0)
    for folder in ("hearts", "noise"):
        (root / folder).mkdir()
    hearts, clips = ["file,patient"], ["file,kind"]
    for n in range(28):
        heart = synth.heart(3.5, 60 + 3 * n, seed=n)
        soundfile.write(root / "hearts" / f"{n}.wav", synth.to_samples(heart.signal), RATE)
        np.savetxt(root / "hearts" / f"{n}.tsv", heart.states, "%g", "\t")
        hearts.append(f"{n}.wav,patient {n // 2}")
    for n in range(10):
        hiss = synth.band_noise(2 * RATE, 100 + 40 * n, 900 + 90 * n, rng)
        soundfile.write(root / "noise" / f"hiss{n}.wav", synth.to_samples(hiss), RATE)
        clips.append(f"hiss{n}.wav,hiss")
    (root / "hearts" / "recordings.csv").write_text("\n".join(hearts))
    (root / "noise" / "recordings.csv").write_text("\n".join(clips))
    return root


@pytest.mark.exhaustive
def test_a_seed_rebuilds_the_same_files_and_evaluate_warns_of_fitted_patients(
    cli, collection, tmp_path
):
    assert cli("train", collection, "--stage", "noise", "--out", tmp_path / "a")[0] == 0
    again = train(collection, out=tmp_path / "b", stages=["noise"], jobs=2)
    assert sorted(path.name for path in again) == [
        "noise_frame.json",
        "noise_paper.json",
        "noise_step.json",
    ]
    assert all(path.read_bytes() == (tmp_path / "a" / path.name).read_bytes() for path in again)
    status, out, err = cli(
        "evaluate", collection, "--stage", "noise", "--models", tmp_path / "a", "--json"
    )
    assert status == 0
    assert json.loads(out)["noise"]["patients_fitted_on"] == 24
    assert "fitted on 24 of these patients" in err


@pytest.mark.exhaustive
def test_cross_validation_scores_every_frame_with_models_that_never_saw_it(collection):
    scores = evaluate(collection, stages=["noise"], folds=3, log=pytest.fail)["noise"]
    assert scores["patients_fitted_on"] == 0
    assert scores["frames"]["clean"] == 28
    assert scores.keys() == {"frames", "default", "paper", "patients_fitted_on"}
    assert scores["default"]["balanced_accuracy"] > 0.9


def test_evaluate_scores_the_fold_that_train_held_out(cli, collection, tmp_path):
    assert (
        cli("train", collection, "--stage", "noise", "--hold-out", "1", "--out", tmp_path)[0] == 0
    )
    held = [r for r in load_recordings([collection / "hearts"]) if r.fold(4) == 1]
    scores = evaluate(collection, stages=["noise"], models=tmp_path, hold_out=1)["noise"]
    assert (scores["patients_fitted_on"], scores["frames"]["clean"]) == (0, len(held))
    assert "one of 0 to 3" in cli("evaluate", collection, "--hold-out", "4")[2]
    assert "one of them" in cli("evaluate", collection, "--hold-out", "1", "--folds", "4")[2]


def test_a_patient_stays_in_one_fold(collection):
    recordings = load_recordings([collection / "hearts"])
    assert len({(r.patient, r.fold(3)) for r in recordings}) == 14
    assert {r.fold(3) for r in recordings} == {0, 1, 2}


def test_too_few_labels_write_nothing(cli, collection, tmp_path):
    status, _, err = cli("train", collection / "noise", "--out", tmp_path / "models")
    assert status == 2
    assert "noise: not fitted" in err
    assert not (tmp_path / "models").exists()


def test_a_reduced_svm_keeps_its_decisions():
    x, y = make_moons(800, noise=0.3, random_state=0)
    svm = SVC().fit(x, y)
    before = svm.predict(x)
    assert len(svm.support_) > 200
    reduce_svm(svm, x, 30)
    assert len(svm.support_vectors_) == 30
    assert np.mean(svm.predict(x) == before) > 0.99


def test_sound_counts():
    truth = np.array([[0, 1, 0], [1, 1.1, 1], [1.1, 1.3, 2], [1.3, 1.4, 3], [1.4, 2, 4]])
    found = np.array([[0.2, 0.3, 1], [1.05, 1.15, 1], [0.96, 1.06, 1], [1.37, 1.47, 3]])
    counts = scoring.sound_counts(truth, found)
    assert counts.tolist() == [1, 2, 1]
    assert scoring.f1(counts) == 0.4


@pytest.mark.parametrize("snr_db", [0, 10])
def test_mixing_reaches_its_snr(snr_db):
    rng, x = np.random.default_rng(0), synth.heart(3.0).signal
    for mixed in (
        add_white_noise(x, snr_db, rng),
        add_transient(x, rng.normal(size=9000), snr_db, rng),
    ):
        assert 10 * np.log10(x.var() / np.mean((mixed - x) ** 2)) == pytest.approx(snr_db, abs=0.2)
