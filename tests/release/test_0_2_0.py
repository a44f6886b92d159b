"""What users stored with release 0.2.0, and the programs of its manual, still work."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from support import ROOT, quick_with
from surface import surface

import stethos
from stethos.board_sim.board import load_board
from stethos.board_sim.building.compiler import ZIG
from stethos.codegen import convert
from stethos.codegen.library.sources import model_digests, open_sources
from stethos.codegen.models.model_file import Models, read_model
from stethos.codegen.models.releases import SHIPPED
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import all_stages, select
from stethos.codegen.plugins.declarations import check_name

STORED = ROOT / "tests/release/0.2.0"
EXPORT = json.loads((STORED / "stethos-export.json").read_text())


def test_its_functions_options_and_headers_are_all_still_there():
    assert set(json.loads((STORED / "surface.json").read_text())) - set(surface()) == set()


def test_its_models_open_and_are_still_in_the_package():
    stored, shipped = (
        {path.stem: read_model(path).digest for path in folder.iterdir()}
        for folder in (STORED / "models", SHIPPED / "0.2.0")
    )
    assert stored == shipped


@pytest.mark.parametrize("models", [STORED / "models", "0.2.0"])
def test_its_models_pick_its_stages(models):
    pipeline = Pipeline(select(models=Models(models)), Models(models))
    assert {stage.name for stage in pipeline.results} == set(EXPORT["results"]) - {"listen"}
    assert model_digests(pipeline).items() <= EXPORT["models"].items()


def test_its_exports_manifest_finds_every_stage_and_model():
    export = open_sources(STORED)
    assert len(export.held) == 99
    assert model_digests(Pipeline(export.held, Models(digests=export.models))) == export.models


def test_its_board_file_keeps_its_meaning():
    board = load_board(STORED / "board.toml")
    assert (board.clock_hz, board.budget) == (64e6, {"cpu_load": 0.2, "ram_bytes": 40000})
    memory = board.memory
    assert (memory.wait_states, memory.prefetch, memory.code_cache_bytes) == (1, False, 1024)


def test_its_plug_in_verifies(tmp_path):
    result = stethos.verify(plugins=[shutil.copytree(STORED / "smooth", tmp_path / "smooth")])
    assert (result.bit_exact, result.stages[-1].name, result.warnings) == (True, "smooth", ())


@pytest.mark.exhaustive
def test_its_plug_in_passes_its_own_tests(tmp_path):
    folder = shutil.copytree(STORED / "smooth", tmp_path / "smooth")
    subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=folder, check=True)


def test_its_plug_ins_may_have_the_names_of_later_stages():
    for name in all_stages().keys() - {*EXPORT["stages"], "heart"}:  # It refused `heart` too.
        check_name(name)


@pytest.mark.parametrize("name", quick_with(["spikes", "mfcc", "rhythm"], "spikes"))
def test_such_a_plug_in_exports_and_passes_its_vectors(name, tmp_path):
    (folder := tmp_path / name).mkdir()
    for path in (STORED / "smooth").glob("*.*"):
        text = path.read_text().replace("smooth", name).replace("SMOOTH", name.upper())
        (folder / path.name.replace("smooth", name)).write_text(text)
    stethos.export(tmp_path / "export", plugins=[folder])
    stethos.write_vectors(tmp_path / "vectors", plugins=[folder], small=True)
    result = stethos.check_vectors(
        tmp_path / "vectors", plugins=[folder], sources=tmp_path / "export"
    )
    assert (result.passed, result.unchecked_stages) == (True, ())


def test_a_pipeline_with_both_stages_of_one_name_is_refused():
    ours = all_stages()["mfcc"]
    with pytest.raises(stethos.StethosError, match="both your mfcc and that of Stethos"):
        Pipeline([ours, replace(ours)])


def test_a_folder_of_its_write_c_is_written_again(tmp_path):
    folder = shutil.copytree(STORED / "written_model", tmp_path / "mine")
    [source] = folder.rglob("*.c")
    before, x = source.read_text(), np.random.default_rng(0).normal(size=(50, 2))
    convert(LogisticRegression().fit(x, x[:, 1] > 0), calibration=x).write_c(folder, name="mine")
    assert source.read_text() != before


@pytest.mark.exhaustive
@pytest.mark.parametrize("page", sorted(STORED.glob("examples/*/")), ids=lambda page: page.name)
def test_the_examples_of_its_manual_run(page, run_examples):
    run_examples((path, path.suffix[1:], path.read_text()) for path in sorted(page.glob("*.*")))


@pytest.mark.exhaustive
def test_its_c_examples_build_on_a_new_export(tmp_path):
    """Its manual's two other programs are those of 0.1.0."""
    stethos.export(tmp_path)
    for name in ("kernels", "listening"):
        flags = ["-std=c99", "-Wall", "-Werror", "-Iinclude", "-c", STORED / f"examples/{name}.c"]
        subprocess.run([*ZIG.command, *flags, "-o", "a.o"], cwd=tmp_path, check=True)
