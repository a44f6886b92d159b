import json
from dataclasses import replace

import numpy as np
import pytest

from stethos import StethosError
from stethos.codegen.models.model_file import Models, read_model, write_models
from stethos.codegen.models.releases import shipped_models
from stethos.codegen.pipelines.registry import all_stages

SLOTS = {slot.name: slot for stage in all_stages().values() for slot in stage.models}


def test_the_shipped_files_are_those_that_stages_need():
    assert shipped_models().keys() == set(SLOTS)


@pytest.mark.parametrize("name", SLOTS)
def test_a_shipped_model_is_small_and_survives_a_round_trip(name):
    text = shipped_models()[name].read_text()
    assert len(text) < 256 << 10
    assert Models().get(SLOTS[name]).to_json(name) == text


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged model file"),
        (lambda text: "", "damaged model file"),
        (lambda text: "[1, 2]", "not a Stethos model"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
        (lambda text: text.replace('"score_bits":10', '"score_bits":11'), "checksum"),
        (lambda text: shipped_models()["noise_paper"].read_text(), "holds the model 'noise_paper'"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, damage, cause):
    (tmp_path / "noise.json").write_text(damage(shipped_models()["noise"].read_text()))
    with pytest.raises(StethosError, match=f"noise.json: .*{cause}"):
        Models(tmp_path)


def test_a_file_that_was_reformatted_still_opens(tmp_path):
    content = json.loads(shipped_models()["noise"].read_text())
    (tmp_path / "noise.json").write_text(json.dumps(content, indent=2), "utf-16", newline="\r\n")
    assert read_model(tmp_path / "noise.json").digest == Models().get(SLOTS["noise"]).digest


def test_integers_that_could_overflow_are_refused(tmp_path):
    stored = Models().get(SLOTS["noise_paper"])
    core = replace(stored.fixed.core, vectors=np.full_like(stored.fixed.core.vectors, 32767))
    write_models(tmp_path, {"noise_paper": replace(stored, fixed=replace(stored.fixed, core=core))})
    with pytest.raises(StethosError, match="can overflow"):
        Models(tmp_path)


def test_a_folder_replaces_only_the_models_that_it_holds(tmp_path):
    write_models(tmp_path, {"noise": Models().get(SLOTS["noise_paper"])})
    models = Models(tmp_path)
    assert models.get(SLOTS["noise_paper"]).digest == Models().get(SLOTS["noise_paper"]).digest
    with pytest.raises(StethosError, match="has 7 inputs"):
        models.get(SLOTS["noise"])


def test_a_folder_without_models_is_refused(tmp_path):
    with pytest.raises(StethosError, match="holds no model file"):
        Models(tmp_path)
    with pytest.raises(StethosError, match="no such folder"):
        Models(tmp_path / "absent")
