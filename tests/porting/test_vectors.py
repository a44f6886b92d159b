import json
import shutil
import zlib
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from porting_kit import contents, edit

from stethos import StethosError
from stethos._export import export
from stethos._vectors import check_vectors, write_vectors
from stethos.board_sim.building.compiler import ZIG, build_library
from stethos.board_sim.running import host_process
from stethos.codegen.export.runner_c import suite
from stethos.codegen.library.layout import KERNELS
from stethos.codegen.models.model_file import read_model, write_models
from stethos.codegen.models.releases import shipped_models
from stethos.codegen.pipelines.registry import all_stages, with_inputs
from stethos.fixedpoint.dc import remove_dc

LOOP = "while (count) {"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vectors")
    write_vectors(folder, stages=["dc", "modulus"])
    return folder


@pytest.fixture
def vectors(written, tmp_path):
    return shutil.copytree(written, tmp_path / "vectors")


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(KERNELS, tmp_path / "copy")


def junit(path):
    return ElementTree.parse(path).find("testsuite").attrib


def test_the_pipelines_cover_every_stage():
    stages = all_stages().values()
    pipelines = suite(stages)
    assert {"heart", "noise_paper", "microphone_16125"} <= pipelines.keys()
    assert set(with_inputs(s for results in pipelines.values() for s in results)) == set(stages)


def test_the_format_can_be_read_from_its_manifest_alone(cli, tmp_path):
    samples = np.random.default_rng(0).integers(-9000, 9000, 3000).astype(np.int16)
    soundfile.write(recording := tmp_path / 'é "*.wav', samples, 4000)
    folder = tmp_path / "v"
    assert cli("vectors", "write", folder, recording, recording, "--stage=dc", "--headers")[0] == 0
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (manifest["format"], manifest["version"]) == ("stethos-vectors", 1)
    assert cli("--version")[1].split()[1] == manifest["library"]
    first, case = manifest["cases"][-2:]
    assert (case["name"], case["input"] != first["input"]) == (recording.name, True)
    output = case["outputs"]["dc"]
    x = np.fromfile(folder / case["input"]["file"], "<i2").astype(np.int64)
    y = np.fromfile(folder / output["file"], manifest["stages"]["dc"]["type"])
    assert np.array_equal(x, samples)
    assert np.array_equal(y, remove_dc(x))
    assert (output["records"], output["crc32"]) == (3000, zlib.crc32(y.tobytes()))

    stem = output["file"].removesuffix(".bin")
    name = "stethos_vector_" + stem.replace("/", "_")
    header = (folder / f"{stem}.h").read_text()
    assert f"{y[-1]}\n}};" in header
    user = f'#include "v.h"\nint last(void) {{ return {name}[{name.upper()}_RECORDS - 1]; }}\n'
    build_library({"src/v.h": header, "src/user.c": user}, ZIG.with_flags("-Werror"))


@pytest.mark.parametrize("where", ["--backend=c", "--backend=fixed", "--board=rp2040"])
def test_they_pass_on_each_integer_back_end(cli, written, tmp_path, where):
    status, out, _ = cli("vectors", "check", written, where, "--json", "--junit", tmp_path / "j")
    result = json.loads(out)
    assert (status, result["passed"], result["unchecked_stages"]) == (0, True, [])
    assert result["values"] > 250_000
    assert junit(tmp_path / "j")["tests"] == str(len(result["outcomes"])) == "24"


def test_the_reference_is_held_to_a_distance(cli, written):
    assert cli("vectors", "check", written, "--backend=reference", "--min-snr=40")[0] == 0
    status, _, err = cli("vectors", "check", written, "--backend=reference", "--min-snr=200")
    assert (status, "SNR to float is" in err) == (1, True)


@pytest.mark.parametrize("small", [False, True])
def test_an_edit_is_located(cli, copy, tmp_path, small):
    write_vectors(tmp_path / "v", stages=["dc"], small=small)
    first = np.fromfile(tmp_path / "v/00_synthetic_heart/input.bin", "<i2").astype(np.int64)
    expected = remove_dc(first)
    index = int(np.argmax(expected > 50_000_000))
    nudge = "for (size_t k = 0; k < size; k++) chunk_q13[k] += chunk_q13[k] > 50000000;"
    edit(copy / "src/dc.c", "stethos_emit(", f"{nudge} stethos_emit(")
    report = tmp_path / "j.xml"
    status, out, err = cli("vectors", "check", tmp_path / "v", "--sources", copy, "--junit", report)
    message = f"stage dc differs first at index {index}: expected {expected[index]}, but"
    assert (status, message in err, message in out, index > 0) == (1, True, True, True)
    assert message in report.read_text()
    assert int(junit(report)["failures"]) > 0


@pytest.mark.parametrize(
    ("code", "board", "cause"),
    [
        ("*(volatile int *)4 = 0;", None, "on synthetic heart: the host C crashed"),
        ("*(volatile int *)4 = 0;", "nrf52840", "faulted in stethos_dc_push"),
        ("for (volatile int i = 0; !i;) {}", None, "the host C is stuck"),
        ("extern void lost(void); lost();", None, "cannot be loaded.*lost"),
        ("syntax error", None, "could not build"),
    ],
)
def test_an_edit_that_crashes_or_hangs_is_an_error(written, copy, monkeypatch, code, board, cause):
    if "stuck" in cause:
        monkeypatch.setattr(host_process, "PATIENCE_S", 1.0)
    edit(copy / "src/dc.c", LOOP, LOOP + code)
    with pytest.raises(StethosError, match=cause):
        check_vectors(written, sources=copy, board=board)


def test_verify_outlives_an_edit_that_crashes_only_on_the_host(cli, copy):
    edit(copy / "src/dc.c", LOOP, LOOP + "\n#ifndef __thumb__\n__builtin_trap();\n#endif\n")
    status, _, err = cli("verify", "--stage", "dc", "--sources", copy)
    assert (status, "the host C crashed" in err) == (2, True)


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("01_silence/dc.bin", None, "cannot read the output of stage dc for silence"),
        ("01_silence/dc.bin", lambda data: b"", "empty"),
        ("01_silence/modulus.bin", lambda data: data[:-2], "truncated"),
        ("01_silence/input.bin", lambda data: b"\1" + data[1:], "altered"),
        ("manifest.json", None, "no vectors"),
        ("manifest.json", lambda data: b"", "empty"),
        ("manifest.json", lambda data: data[:500], "cut short"),
        ("manifest.json", lambda data: b"[]", "not in the format"),
        ("manifest.json", lambda data: data.replace(b'"cases"', b'"cases": [], "x"'), "altered"),
        ("manifest.json", lambda data: data.replace(b'sion": 1', b'sion": 2'), "version 2"),
    ],
)
def test_damaged_vectors_fail(cli, vectors, tmp_path, name, damage, cause):
    if damage:
        (vectors / name).write_bytes(damage((vectors / name).read_bytes()))
    else:
        (vectors / name).unlink()
    status, _, err = cli("vectors", "check", vectors, "--junit", tmp_path / "j.xml")
    assert (status, name in err, cause in err) == (2, True, True)
    assert junit(tmp_path / "j.xml")["errors"] == "1"


def test_vectors_made_with_other_models_say_so(cli, tmp_path):
    model = read_model(shipped_models()["noise"])
    scaler = replace(model.fixed.scaler, high=model.fixed.scaler.high - 1)
    other = replace(model, fixed=replace(model.fixed, scaler=scaler))
    write_models(models := tmp_path / "models", {"noise": other})
    write_vectors(vectors := tmp_path / "v", stages=["noise"], models=models, small=True)
    status, _, err = cli("vectors", "check", vectors, "--backend=fixed")
    assert (status, "made with other models" in err, other.digest[:8] in err) == (2, True, True)
    assert check_vectors(vectors, backend="fixed", models=models).passed
    export(firmware := tmp_path / "firmware", stages=["noise"], models=models)
    assert check_vectors(vectors, sources=firmware).passed
    status, _, err = cli("verify", "--sources", firmware)
    assert (status, "exported with other models" in err) == (2, True)


def test_what_an_export_lacks_is_reported_and_cannot_be_asked_for(cli, written, tmp_path):
    export(tmp_path, stages=["dc"])
    status, out, err = cli("vectors", "check", written, "--sources", tmp_path)
    assert (status, "Not checked: modulus." in out, "modulus was not checked" in err) == (
        0,
        True,
        True,
    )
    assert "self-test" in out
    with pytest.raises(StethosError, match="cannot run modulus"):
        check_vectors(written, sources=tmp_path, stages=["modulus"])
    with pytest.raises(StethosError, match="has no vectors for fir"):
        check_vectors(written, stages=["fir"])


def test_writing_again_gives_the_same_bytes_and_spares_other_files(written, vectors, tmp_path):
    write_vectors(vectors, stages=["fir"], small=True)
    write_vectors(vectors, stages=["dc", "modulus"])
    assert contents(vectors) == contents(written)
    (tmp_path / "manifest.json").write_text('{"name": "my app"}')
    with pytest.raises(StethosError, match="not in the format"):
        write_vectors(tmp_path, stages=["dc"])


@pytest.mark.parametrize(
    "options",
    [
        {"backend": "quantum"},
        {"backend": "fixed", "sources": "x"},
        {"backend": "c", "board": "rp2040"},
        {"port": "x", "sources": "x"},
        {"port": "x", "timeout_s": 0},
    ],
)
def test_options_that_contradict_are_refused(written, options):
    with pytest.raises(StethosError, match=r"unknown back end|takes no|timeout must"):
        check_vectors(written, **options)
