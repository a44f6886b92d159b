"""A later release, made here, refits a model and brings a new default. Nothing stored fails."""

import shutil
from dataclasses import replace

import pytest

import stethos
from stethos.codegen.models import releases
from stethos.codegen.models.model_file import Models, read_model, write_models
from stethos.codegen.pipelines import registry
from stethos.codegen.pipelines.stage import Streaming


def refitted(name):
    model = read_model(releases.shipped_models()[name])
    scaler = replace(
        model.fixed.scaler, high=(15 * model.fixed.scaler.low + model.fixed.scaler.high) // 16
    )
    return replace(model, fixed=replace(model.fixed, scaler=scaler))


@pytest.fixture
def stored(tmp_path):
    """A user's vectors and export, from before the later release."""
    stethos.write_vectors(tmp_path / "vectors", stages=["noise"], method="paper", small=True)
    stethos.export(tmp_path / "export", stages=["noise"], method="paper")
    return tmp_path


@pytest.fixture
def later(tmp_path, monkeypatch):
    """The folder of the later release's models."""
    shipped = shutil.copytree(releases.SHIPPED, tmp_path / "shipped")
    monkeypatch.setattr(releases, "SHIPPED", shipped)
    return shipped / "9.0.0"


def test_a_refit_changes_the_bits_and_fails_no_stored_vectors_or_export(stored, later):
    write_models(later, {"noise_paper": refitted("noise_paper")})
    stethos.write_vectors(stored / "new", stages=["noise"], method="paper", small=True)
    old, new = (stored / v / "00_synthetic_heart/noise_paper.bin" for v in ("vectors", "new"))
    assert old.read_bytes() != new.read_bytes()
    for vectors in ("vectors", "new"):
        result = stethos.check_vectors(stored / vectors)
        assert (result.passed, result.unchecked_stages) == (True, ())
    assert stethos.verify(sources=stored / "export", stages=["noise_paper"]).bit_exact
    with pytest.raises(stethos.StethosError, match="made with other models"):
        stethos.check_vectors(stored / "vectors", models="9.0.0")


@pytest.fixture
def new_default(later, monkeypatch):
    """`lung_next` has a model of its own, and is the default in place of the stage `lung`."""
    known = {name: s for name, s in registry.all_stages().items() if s.handler != "lung"}
    today = replace(known["lung"], method="default", default_until="")
    slots = tuple(replace(slot, name=f"{slot.name}_next") for slot in today.models)
    init = today.c.init.replace("_model", "_next_model")
    c = Streaming(today.c.state, init, today.c.flushes)
    successor = replace(today, name="lung_next", handler="lung", models=slots, c=c)
    write_models(later, {f"{slot.name}_next": refitted(slot.name) for slot in today.models})
    stages = known | {
        today.name: replace(today, method="earlier", default_until="8.0.0"),
        successor.name: successor,
    }
    monkeypatch.setattr(registry, "all_stages", lambda: stages)
    return today


def chosen(**hints):
    return [stage.name for stage in registry.select(["lung"], **hints)]


def test_models_and_vectors_pick_the_default_that_they_fit(new_default, later, tmp_path):
    old = {slot.name: Models().get(slot) for slot in new_default.models}
    write_models(tmp_path / "mine", old)
    assert (
        chosen() == chosen(models=Models(later)) == chosen(models=Models("9.0.0")) == ["lung_next"]
    )
    assert chosen(models=Models(tmp_path / "mine")) == [new_default.name]
    assert chosen(among=[new_default.name]) == chosen(method="earlier") == [new_default.name]
    assert chosen(models=Models(later, given=old)) == ["lung_next"]


def test_a_new_default_keeps_the_names_that_firmware_uses(new_default, tmp_path):
    stethos.export(tmp_path / "export", stages=["lung"])
    assert "void (*lung)(void *context" in (tmp_path / "export/include/stethos.h").read_text()
    wiring = (tmp_path / "export/include/stethos/pipeline.h").read_text()
    assert "#define STETHOS_PIPELINE_LUNG STETHOS_PIPELINE_LUNG_NEXT" in wiring
