"""The trainer fits any tree of parameters, and its networks reach the integer model."""

import subprocess
import sys

import numpy as np
import pytest
from support import write_manual_recordings

from stethos import StethosError
from stethos.fixedpoint.models.model import SCORE_BITS
from stethos.training import trainer


def fit_classifier(x, labels):
    jax, rng = trainer.load_jax(), np.random.default_rng(1)
    mean, deviation = x.mean(axis=0), x.std(axis=0)
    table = [((x - mean) / deviation).astype("f4"), np.eye(2, dtype="f4")[labels.astype(int)]]

    def loss(layers, batch):
        rows, wanted = batch
        return -(wanted * jax.nn.log_softmax(trainer.forward(layers, rows))).sum(axis=1).mean()

    start, batches = trainer.new_layers([2, 16, 2], rng), trainer.shuffled(table, 256, rng)
    fitted = trainer.descend(start, loss, batches, 700, weight_decay=0.1)
    return trainer.with_scaling(fitted, mean, deviation)


def test_a_classifier_is_the_same_for_a_seed_and_survives_conversion():
    x = np.random.default_rng(0).normal(0, 1, (600, 2)) * [1, 30] + [0, 100]
    labels = (x[:, 0] > 0) ^ (x[:, 1] > 100)
    first, again = (fit_classifier(x, labels) for _ in range(2))
    stored = trainer.store_layers(first, x, 16, [])
    assert stored.to_json("m") == trainer.store_layers(again, x, 16, []).to_json("m")
    scores = stored.fixed.scores(np.round(x * 2**16).astype(np.int64)) / 2**SCORE_BITS
    assert np.abs(scores - trainer.forward(first, x)).max() < 0.05
    assert np.mean(scores.argmax(axis=1) == labels) > 0.93


def test_a_recurrent_cell_learns_to_remember():
    jax, rng = trainer.load_jax(), np.random.default_rng(0)
    x = rng.normal(0, 1, (256, 3, 1)).astype("f4")

    def loss(net, batch):
        state = jax.numpy.zeros((len(batch[0]), 6))
        for step in range(3):
            both = jax.numpy.concatenate([state, batch[0][:, step]], axis=1)
            state = jax.nn.tanh(trainer.forward(net["cell"], both))
        return ((trainer.forward(net["out"], state) - batch[0][:, 0]) ** 2).mean()

    net = {"cell": trainer.new_layers([7, 6], rng), "out": trainer.new_layers([6, 1], rng)}
    batches = trainer.shuffled([x], 64, rng)
    assert loss(trainer.descend(net, loss, batches, 300, rate=0.03, optimiser="muon"), [x]) < 0.05


def test_a_fit_that_diverges_is_an_error():
    with pytest.raises(StethosError, match="diverged"):
        trainer.descend(np.ones(1, "f4"), lambda p, x: (p * x).sum(), [np.nan] * 3, 3)


def test_without_jax_train_says_why_and_writes_nothing(tmp_path):
    (tmp_path / "recordings.csv").write_text("file\nheart.wav")
    write_manual_recordings(tmp_path)
    program = "import sys; sys.modules['jax'] = None; from stethos.cli import main; main()"
    command = [sys.executable, "-c", program, "train", tmp_path, "--out", tmp_path / "models"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, (tmp_path / "models").exists()) == (2, False)
    assert "needs JAX" in done.stderr
    assert "Intel Macs" in done.stderr
