"""What users stored with release 0.1.0, and the programs of its manual, still work."""

import runpy
import subprocess

import numpy as np
import pytest
from support import ROOT, write_manual_recordings

import stethos
from stethos.board_sim.building.compiler import ZIG
from stethos.codegen.library.sources import model_digests, open_sources
from stethos.codegen.models.model_file import Models, read_model
from stethos.codegen.models.releases import shipped_models
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.reference import synth

STORED = ROOT / "tests/release/0.1.0"


def test_its_models_open_and_are_still_in_the_package():
    stored = {path.stem: read_model(path).digest for path in (STORED / "models").iterdir()}
    assert stored == {n: read_model(path).digest for n, path in shipped_models("0.1.0").items()}


@pytest.mark.parametrize("models", [STORED / "models", "0.1.0"])
def test_its_models_pick_its_stages(models):
    result = stethos.profile(stages=["noise", "segment", "murmur"], models=models)
    assert {"noise", "segment", "heart_rate", "murmur"} <= {stage.name for stage in result.stages}


@pytest.mark.parametrize("job", ["noise", "segment", "murmur", "denoise", "lung"])
def test_a_job_means_the_stage_that_its_vectors_hold(job):
    result = stethos.check_vectors(ROOT / "tests/vectors", backend="fixed", stages=[job])
    assert (result.passed, result.unchecked_stages) == (True, ())


def test_its_board_file_keeps_its_meaning(tmp_path):
    (tmp_path / "ideal.toml").write_text('base = "nrf52832"\nflash_wait_factor = 1')
    ideal, result = (
        stethos.profile(stages=["dc"], board=board)
        for board in (tmp_path / "ideal.toml", STORED / "board.toml")
    )
    assert (result.clock_hz, result.budget) == (32e6, {"cpu_load": 0.2, "ram_bytes": 40000})
    assert result.cycles_per_second == pytest.approx(1.2 * ideal.cycles_per_second, abs=2)


def test_its_exports_manifest_finds_every_stage_and_model():
    export = open_sources(STORED)
    assert len(export.held) == 66
    assert model_digests(Pipeline(export.held, Models(digests=export.models))) == export.models


@pytest.mark.exhaustive
@pytest.mark.parametrize("path", sorted(STORED.glob("examples/*.py")), ids=lambda path: path.stem)
def test_its_python_examples_run(path, tmp_path, monkeypatch, capsys):
    write_manual_recordings(tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path))
    assert bool(capsys.readouterr().out) == ("print(" in path.read_text())


@pytest.mark.exhaustive
def test_its_c_examples_build_on_a_new_export_and_give_the_rate(tmp_path):
    stethos.export(tmp_path)
    flags = ["-std=c99", "-Wall", "-Werror", "-Iinclude", "-Isrc", "-Irunner"]
    for name in ("kernels", "run_vectors"):
        source = STORED / f"examples/{name}.c"
        subprocess.run([*ZIG.command, *flags, "-c", source, "-o", "a.o"], cwd=tmp_path, check=True)
    sources = [STORED / "examples/call_it.c", *tmp_path.glob("src/**/*.c")]
    subprocess.run([*ZIG.command, *flags, *sources, "-o", "call_it"], cwd=tmp_path, check=True)
    heart = synth.to_samples(synth.heart(10.0, bpm=80, rate=16125).signal)
    done = subprocess.run([tmp_path / "call_it"], input=heart.tobytes(), capture_output=True)
    rates = [int(line.split()[2]) for line in done.stdout.splitlines() if line.endswith(b"bpm")]
    assert (done.returncode, np.median(rates)) == (0, pytest.approx(80, abs=2))
