"""The checks of a device that stays on tell today's detector from one that never forgets."""

import numpy as np
import pytest
import soundfile

from stethos.board_sim.running.backends import Runner
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select
from stethos.reference import RATE, synth
from stethos.training.dataset import load_recordings
from stethos.training.murmur import staying_on
from stethos.training.recipe import Context


@pytest.mark.parametrize(("method", "withdrawn"), [("default", 1), ("unjudged", 0)])
def test_withdrawal_is_measured(tmp_path, monkeypatch, method, withdrawn):
    monkeypatch.setattr(staying_on, "HOUR_S", 20)
    sounds = {
        "heart,present": synth.heart(10, murmurs=["holosystolic"]).signal,
        "heart,absent": synth.heart(10).signal,
        "hiss,": synth.band_noise(4 * RATE, 100, 900, np.random.default_rng(0)),
    }
    for number, sound in enumerate(sounds.values()):
        soundfile.write(tmp_path / f"{number}.wav", synth.to_samples(sound), RATE)
    rows = [f"{number}.wav,{labels}" for number, labels in enumerate(sounds)]
    (tmp_path / "recordings.csv").write_text("\n".join(["file,kind,murmur", *rows]))
    (stage,) = select(["murmur"], method)
    runner, recordings = Runner(Pipeline([stage])), load_recordings([tmp_path])
    checks = staying_on.checks(
        method, lambda x: runner.run(x)[stage.name], recordings, Context(Models())
    )
    figures = staying_on.staying_on_figures(checks)
    assert figures["withdrawn_within_10_s"] == withdrawn
    assert (figures["next_patient_as_from_a_fresh_start"] == 1) == withdrawn
    assert figures["verdict_in_an_hour_of_hiss"] == 0
