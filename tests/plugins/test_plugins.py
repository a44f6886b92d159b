"""A user's own stages, from `stethos new` to an export, and the mistakes that they may hold."""

import json
import runpy
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from sklearn.linear_model import LogisticRegression

import stethos
from stethos import StethosError, plugin
from stethos.board_sim.signals import demo_recording
from stethos.codegen import convert
from stethos.codegen.pipelines.registry import all_stages
from stethos.codegen.plugins.new import write_plugin

SHORT = stethos.Audio.from_array(demo_recording(0.5))


@pytest.fixture
def folder(tmp_path):
    write_plugin(tmp_path / "smooth")
    return tmp_path / "smooth"


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_a_new_stage_passes_its_own_tests(folder):
    tests = [f for name, f in runpy.run_path(folder / "test_smooth.py").items() if "test_" in name]
    assert len(tests) == 2
    for test in tests:
        test()
    assert "smooth" not in all_stages()


def test_every_command_knows_it(folder, cli, tmp_path):
    own, vectors, firmware = ("--plugin", folder), tmp_path / "vectors", tmp_path / "firmware"
    stages = json.loads(cli("profile", *own, "--json")[1])["stages"]
    assert stages[0]["name"] == "smooth"
    assert stages[0]["cycles_per_second"] > 4000
    assert cli("vectors", "write", vectors, "--small", *own)[0] == 0
    assert cli("export", firmware, *own)[0] == 0
    assert "(*smooth)(" in (firmware / "include/stethos.h").read_text()
    assert cli("vectors", "check", vectors, "--sources", firmware, *own)[0] == 0
    assert "give their --plugin" in cli("vectors", "check", vectors)[2]
    edit(firmware / "src/plugins/smooth.c", "SHIFT 5", "SHIFT 4")
    assert not stethos.verify(SHORT, plugins=folder, sources=firmware).bit_exact


@pytest.mark.parametrize(
    "name", ["two words", "9lives", "int", "stft", "segment", "input", "smooth"]
)
def test_new_refuses_a_bad_name_and_an_existing_folder(folder, cli, name):
    before = sorted(folder.parent.rglob("*"))
    status, _, err = cli("new", folder.parent / name)
    assert (status, name in err) == (2, True)
    assert sorted(folder.parent.rglob("*")) == before


def test_it_may_take_our_records_and_have_helpers(folder):
    edit(folder / "stages.py", '{"push": AUDIO}', '{"push": plugin.stage("dc")}')
    edit(
        folder / "stages.py",
        "\nSHIFT =",
        "from stethos import plugin\nfrom .own import BITS\nSHIFT =",
    )
    edit(folder / "stages.py", "np.abs(x).tolist()", "np.abs(x >> BITS).clip(0, 32767).tolist()")
    (folder / "own.py").write_text("BITS = 13")
    for name in ("smooth.c", "smooth.h"):
        edit(folder / name, "int16_t *samples", "int32_t *samples")
    edit(folder / "smooth.c", "stethos_abs(samples[i])", "size_of(samples[i])")
    edit(folder / "smooth.c", '#include "arith.h"', '#include "arith.h"\n#include "fir.h"')
    # These have the names of two of the library's files.
    (folder / "fir.h").write_text("int32_t size_of(int32_t x);\n")
    (folder / "fir.c").write_text(
        '#include "arith.h"\n'
        "int32_t size_of(int32_t x) { return stethos_saturate16(stethos_abs(x >> 13)); }\n"
    )
    result = stethos.verify(SHORT, plugins=[folder], board="rp2040")
    assert [(s.name, s.job) for s in result.stages] == [("dc", "shared"), ("smooth", "plug-in")]
    assert (result.bit_exact, result.warnings) == (True, ())


def test_it_may_hold_a_converted_model_and_emit_events(tmp_path):
    x = np.random.default_rng(0).integers(-3000, 3000, (100, 2))
    converted = convert(LogisticRegression().fit(x, x[:, 0] > x[:, 1] + 900), x, input_bits=0)

    def falls(audio, model):
        pairs = plugin.blocks(audio, 2)
        (times,) = np.nonzero(model.scores(pairs)[:, 0] > 0)
        return np.column_stack([times, pairs[times, 0]])

    (tmp_path / "falls.h").write_text(
        '#include "stethos/models/steep.h"\n#include "arith.h"\n'
        "typedef struct { int32_t time, pair[2]; } falls;\n"
        "static inline void falls_push(falls *s, const int16_t *x, size_t n, const stethos_sink *o)"
        "{ for (; n--; s->time++) { s->pair[s->time & 1] = *x++;"
        " const int32_t record[2] = {s->time / 2, s->pair[0]};"
        " if (s->time & 1 && stethos_steep_model_predict(s->pair)) stethos_emit(o, record, 1); }}\n"
    )
    stage = plugin.Stage(
        *("falls", "falls", plugin.Streaming("falls", "self->time = 0;")),
        *(plugin.Record(np.int32, 2), falls, falls),
        folder=tmp_path,
        models=(converted.slot("steep"),),
        events=plugin.Events((0,), 1),
    )
    result = stethos.verify(stethos.Audio.from_array(x.ravel().astype(np.int16)), stages=stage)
    assert (result.bit_exact, result.warnings) == (True, ())
    assert result.stages[0].values == 2 * converted.predict(x).sum() > 0


PUSH = "    for (size_t i"
RETURN = "return saturate(round_shift(levels, LEVEL_BITS), 16)"


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("stages.py", "def fixed(x):", "def fixed(x)", r"stages\.py:\d+: SyntaxError"),
        (
            "stages.py",
            "import numpy",
            "raise SystemExit\nimport numpy",
            r"stages\.py:5: SystemExit",
        ),
        ("stages.py", "STAGE = ", "", "no variable holds a new Stage"),
        ("stages.py", "np.int16", "np.float32", "record's type is .*float32"),
        ("stages.py", ": AUDIO", ': "dc"', "its input push is 'dc'"),
        ("stages.py", 'source="smooth"', 'source="other"', r"there is no other\.h"),
        ("stages.py", RETURN, "return x[[9**9]]", r"fixed function failed at .*py:\d+: IndexError"),
        ("stages.py", RETURN, "pass", "fixed function gave None"),
        ("stages.py", RETURN, "return x / 2", "gave float64, but its records are int16"),
        ("stages.py", RETURN, "return x.reshape(-1, 2)", r"gave shape \(1000, 2\)"),
        ("stages.py", RETURN, "return x[1:]", r"shape \(2000,\), but its fixed function \(1999,"),
        ("stages.py", RETURN, "return x + 99999", "does not fit its int16 records"),
        ("stages.py", "1], size)", "1], size) * np.nan", "reference function gave NaN"),
        ("smooth.c", "= 0;", "= 0", r"smooth.smooth\.c:10:\d+: error"),
        ("smooth.h", "int16_t *samples", "int32_t *samples", "error"),
        ("smooth.c", "smooth_stage_init", "smooth_start", "undefined symbol: smooth_stage_init"),
        ("smooth.c", PUSH, f"*(volatile int *)4 = 1;\n{PUSH}", "faulted in smooth_stage_push"),
    ],
)
def test_a_mistake_is_named(folder, file, old, new, message):
    edit(folder / file, old, new)
    with pytest.raises(StethosError, match=message) as caught:
        stethos.verify(SHORT, plugins=folder)
    assert "smooth" in str(caught.value).partition("\n")[0]


def test_a_crash_on_the_host_is_survived(folder, tmp_path):
    stethos.write_vectors(tmp_path / "vectors", plugins=folder, small=True)
    edit(folder / "smooth.c", PUSH, f"if (sizeof self > 4) *(volatile int *)4 = 1;\n{PUSH}")
    with pytest.raises(StethosError, match=r"smooth: .*the host C crashed"):
        stethos.verify(SHORT, plugins=folder)


def test_a_wrong_scale_is_warned_of(folder):
    wrong = replace(plugin.load(folder)["smooth"], to_float=plugin.scaled(3))
    (warning,) = stethos.verify(SHORT, stages=wrong).warnings
    assert "stage smooth: SNR to float is 1.2 dB, under 60" in warning


@pytest.mark.parametrize(
    ("fixed", "call", "peak", "unused_bits", "saturated"),
    [
        (lambda x: x >> 4, "in[0] >> 4", 1250, 4, 0),
        (lambda x: (2 * x).clip(-32768, 32767), "stethos_saturate16(2 * in[0])", 32768, 0, 30),
        (lambda x: plugin.saturate(2 * x) >> 8, "stethos_saturate16(2 * in[0]) >> 8", 128, 8, 30),
    ],
)
def test_verify_gives_the_peak_and_the_saturation(
    tmp_path, fixed, call, peak, unused_bits, saturated
):
    (tmp_path / "gain.h").write_text('#include "arith.h"\n')
    c = plugin.Blockwise(1, f"out[0] = (int16_t)({call});")
    stage = plugin.Stage(
        "gain", "gain", c, plugin.Record(np.int16), np.copy, fixed, folder=tmp_path
    )
    samples = np.repeat([100, 20000, -20000, 0], [50, 10, 20, 220]).astype(np.int16)
    result = stethos.verify(stethos.Audio.from_array(samples), stages=[stage])
    (check,) = result.stages
    assert result.bit_exact
    assert (check.peak, check.unused_bits, check.saturated) == (peak, unused_bits, saturated)
    assert check.saturation == saturated / 300


def test_analyze_gives_its_records(folder, cli, tmp_path):
    samples = demo_recording(1.0)
    soundfile.write(tmp_path / "a.wav", samples, 4000)
    command = "analyze", tmp_path / "a.wav", "--plugin", folder
    status, out, _ = cli(*command, "--json", "--report", tmp_path / "a.html")
    wanted = plugin.load(folder)["smooth"].fixed(samples.astype(np.int64)).tolist()
    assert (status, json.loads(out)["stages"]) == (0, {"smooth": wanted})
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Your stage smooth" in page
    assert f"<td>29</td><td>{wanted[29]}</td>" in page
    assert f"4,000 records (values from {min(wanted)} to " in cli(*command)[1]
    edit(folder / "smooth.c", "self->level_q14 = 0;", "oops")
    with pytest.raises(StethosError, match=r"(?s)stage smooth: .*smooth/smooth\.c:\d+"):
        stethos.analyze(SHORT, plugins=folder)
