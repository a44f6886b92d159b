import json
import re
import shutil
from pathlib import Path

import cffi
import numpy as np
import pytest
import soundfile
from porting_kit import contents, edit
from support import ROOT

from stethos import StethosError
from stethos._export import export
from stethos.board_sim.building.compiler import ZIG, build_library
from stethos.codegen.export.self_test import pipeline_input
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select
from stethos.fixedpoint.front_end.microphone import to_firmware_rate
from stethos.reference import synth

# Uses the public header as firmware would.
CLIENT = """
#include "stethos.h"
static stethos_state state;
static stethos_input input(int hz) {
    return hz == 16125 ? STETHOS_INPUT_16125_HZ : hz == 16000 ? STETHOS_INPUT_16000_HZ
        : hz == 8000 ? STETHOS_INPUT_8000_HZ : STETHOS_INPUT_4000_HZ;
}
static void on_rate(void *context, const stethos_heart_rate_reading *records, size_t count) {
    int32_t *last = context;
    last[0] = records[count - 1].time, last[1] = records[count - 1].bpm_q8;
}
int self_test(int hz) { return stethos_self_test(&state, input(hz)); }
void last_rate(int hz, const int16_t *samples, size_t count, int32_t *last) {
    static const stethos_handlers handlers = {.heart_rate = on_rate};
    stethos_init(&state, input(hz), &handlers, last);
    for (size_t at = 0; at < count; at += 100) {
        stethos_push(&state, samples + at, count - at < 100 ? count - at : 100);
    }
    stethos_flush(&state);
}
void last_rate_after_limit(const int16_t *samples, size_t count, uint32_t left, int32_t *last) {
    static const stethos_handlers handlers = {.heart_rate = on_rate};
    stethos_init(&state, STETHOS_INPUT_4000_HZ, &handlers, last);
    state.samples_left = left;
    stethos_push(&state, samples, count);
    stethos_flush(&state);
}
typedef char times_fit[STETHOS_LONGEST_RECORDING < INT32_MAX - 3600 * STETHOS_RATE_HZ ? 1 : -1];
"""


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "firmware"
    export(folder, stages=["segment"])
    return folder


@pytest.fixture
def folder(exported, tmp_path):
    return Path(shutil.copytree(exported, tmp_path / "my firmware"))


def client(folder):
    own = {"src/client.c": CLIENT, "src/self_test.c": (folder / "src/self_test.c").read_text()}
    ffi = cffi.FFI()
    ffi.cdef("int self_test(int); void last_rate(int, void *, size_t, void *);")
    ffi.cdef("void last_rate_after_limit(void *, size_t, uint32_t, void *);")
    library = build_library(with_kernels(own, folder), ZIG.with_flags("-Werror"))
    return ffi, ffi.dlopen(str(library))


def test_the_same_inputs_give_the_same_bytes(cli, exported, tmp_path):
    assert cli("export", tmp_path / "other", "--stages", "segment")[0] == 0
    assert contents(tmp_path / "other") == contents(exported)


def test_the_folder_holds_its_stages_and_the_kit(exported):
    files = contents(exported)
    kit = {"Makefile", "CMakeLists.txt", "zephyr/module.yml", "example/main.c", "runner/runner.c"}
    assert kit | {"src/front_end/microphone.c", "src/stft.c"} <= files.keys()
    assert "src/noise/noise.c" not in files
    assert files["LICENSE"] == (ROOT / "LICENSE").read_bytes()
    header = files["include/stethos.h"].decode()
    assert "void (*segment)(void *context, const stethos_interval *records" in header
    assert "STETHOS_S1" in header
    assert "records[i].known_at" in files["example/main.c"].decode()


@pytest.mark.parametrize(
    "words", [["dc,fir"], ["dc", "fir"], ["dc,", "fir"], ["dc fir"], ["dc", "--stage", "fir"]]
)
def test_stages_may_be_listed_in_any_usual_way(cli, tmp_path, words):
    assert cli("export", tmp_path, "--stages", *words)[0] == 0
    assert json.loads((tmp_path / "stethos-export.json").read_text())["results"] == ["dc", "fir"]


def test_one_stage_needs_no_list(tmp_path):
    assert tmp_path / "src/fir.c" in export(tmp_path, stages="fir")


@pytest.mark.parametrize("words", [["stray"], ["--stages", "nothing"], ["--models", "nowhere"]])
def test_bad_usage_writes_nothing(cli, tmp_path, words):
    assert cli("export", tmp_path / "out", *words)[0] == 2
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["Makefile", "stethos-export.json", "src"])
def test_a_file_that_is_not_its_own_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(StethosError, match=name):
        export(tmp_path, stages=["dc"])
    assert contents(tmp_path) == {name: b"mine"}


def test_nor_is_an_edit(folder):
    edit(folder / "src/dc.c", "#define", "/* mine */\n#define")
    before = contents(folder)
    with pytest.raises(StethosError, match=r"dc\.c: has been edited"):
        export(folder, stages=["dc"])
    assert contents(folder) == before


def test_exporting_again_removes_only_its_own_stale_files(folder):
    (folder / "notes.txt").write_text("mine")
    edit(folder / "src/bands.c", "#include", "/* mine */\n#include")
    written = {path.relative_to(folder).as_posix() for path in export(folder, stages=["dc"])}
    assert contents(folder).keys() == written | {"notes.txt", "src/bands.c"}


@pytest.mark.parametrize("rate", [4000, 8000, 16000, 16125])
def test_times_and_heart_rate_are_right_at_every_input_rate(exported, rate):
    ffi, c = client(exported)
    samples = synth.to_samples(synth.heart(15.0, 120.0, rate=rate).signal)
    last = np.zeros(2, np.int32)
    c.last_rate(rate, ffi.from_buffer(samples), len(samples), ffi.from_buffer(last))
    at_4_khz = samples if rate == 4000 else to_firmware_rate(samples.astype(np.int64), rate)
    readings = Pipeline(select(["segment"])).run_fixed(at_4_khz)["beat_rate"]
    assert list(last) == list(readings[-1, :2])
    assert 14.0 < last[0] / 4000 <= 15.0
    assert last[1] / 256 == pytest.approx(120, rel=0.02)
    assert c.self_test(rate) == 1


def test_a_new_recording_starts_before_times_overflow(exported):
    ffi, c = client(exported)
    samples, left = synth.to_samples(synth.heart(10.0, 120.0).signal), 12_345
    last = np.zeros(2, np.int32)
    c.last_rate_after_limit(ffi.from_buffer(samples), len(samples), left, ffi.from_buffer(last))
    readings = Pipeline(select(["segment"])).run_fixed(samples[left:])["beat_rate"]
    assert list(last) == list(readings[-1, :2])


def test_the_self_tests_vector_reaches_every_stage_of_the_heart_pipeline():
    records = Pipeline(select()).run_fixed(pipeline_input())
    assert [name for name, values in records.items() if not values.any()] == []


def test_the_self_test_finds_one_wrong_value_in_a_table(folder):
    def spoil(path, table):
        opening, value = re.findall(rf"({table}\[.*\s+)(-?\d+)", path.read_text())[-1]
        edit(path, opening + value, opening + str(int(value) + 4000))

    spoil(folder / "src/tables/front_end_tables.c", "8000_taps_q15")
    _, c = client(folder)
    assert [c.self_test(rate) for rate in (4000, 8000, 16125)] == [1, 0, 1]
    spoil(min((folder / "src/models").glob("*_model.c")), "values")
    assert client(folder)[1].self_test(4000) == 0


def test_verify_and_profile_take_the_export_with_its_edits(cli, tmp_path):
    export(tmp_path, stages=["dc"])
    soundfile.write(tmp_path / "a.wav", synth.to_samples(synth.heart(1.0).signal), 4000)
    (tmp_path / "src/extra.c").write_text("int extra(int n);\nint extra(int n) { return n > 1; }\n")
    edit(tmp_path / "src/pipeline.c", "static void", "int extra(int n);\nstatic void")
    edit(
        tmp_path / "src/pipeline.c",
        "self, records, count,",
        "self, records, count - (size_t)extra((int)count),",
    )
    status, out, _ = cli("profile", "--sources", tmp_path, "--json")
    assert (status, "extra" in [f["name"] for f in json.loads(out)["functions"]]) == (0, True)
    status, _, err = cli("verify", "--sources", tmp_path, tmp_path / "a.wav")
    assert (status, "stage dc differs" in err, "the exported pipeline" in err) == (1, True, True)
    status, _, err = cli("profile", "--sources", tmp_path, "--stage", "fir")
    assert (status, "has no C for fir" in err) == (2, True)
