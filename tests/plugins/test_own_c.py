"""`profile --c`. The slow builds, of the math library and CMSIS-DSP, are in `check_own_c.py`."""

import json
import re

import numpy as np
import pytest
import soundfile
from scipy.signal import lfilter

import stethos
from stethos import StethosError
from stethos.board_sim.signals import demo_recording

SAMPLES = demo_recording(1.0)[:2010]
OPENING = "#include <stdint.h>\n#include <stdlib.h>\n#include <string.h>\n#include <math.h>\n"
SIGNATURE = "void f(const int16_t *in, int16_t *out, size_t n)"


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", SAMPLES, 4000)


def test_float_static_state_and_several_files(cli, tmp_path):
    (tmp_path / "my headers").mkdir()
    (tmp_path / "my headers/smooth.h").write_text("float smooth(float x);\n")
    (tmp_path / "smooth.c").write_text(
        "static float level, spare[500] = {1};\n"
        "float smooth(float x) { spare[(int)x & 255] = x; return level += POLE * (x - level)"
        " + 0 * spare[300]; }\n"
    )
    (tmp_path / "my.c").write_text(
        f'{OPENING}#include "smooth.h"\n{SIGNATURE} {{ int16_t copy[300]; memcpy(copy, in, 2 * n);'
        " for (size_t i = 0; i < n; i++) out[i] = roundf(smooth(fabsf((float)copy[i]))); }\n"
    )
    command = "profile", "in.wav", "--c", "my.c", "smooth.c", "--entry", "f", "--out", "out.wav"
    command += "--include", "my headers", "--cflags=-DPOLE=0.25f", "--json"
    results = {}
    for board in ("nrf52840", "rp2040"):
        status, out, err = cli(*command, "--board", board, "--block", 100)
        assert status == 0, err
        results[board] = result = json.loads(out)
        made = soundfile.read("out.wav", dtype="int16")[0]
        np.testing.assert_allclose(made, lfilter([0.25], [1, -0.75], np.abs(SAMPLES)), atol=0.51)
        cycles = {row["name"]: row["cycles_per_second"] for row in result["functions"]}
        assert sum(cycles.values()) == pytest.approx(result["cycles_per_second"], abs=len(cycles))
        assert {"f", "smooth"} < cycles.keys()
        assert ("__aeabi_fmul" in cycles) == (board == "rp2040")
        assert 600 <= result["stack_bytes"] < 800
        assert 2004 <= result["ram_bytes"] - result["stack_bytes"] < 2020 < result["flash_bytes"]
        assert result["block_deadline_cycles"] == result["clock_hz"] // 40


@pytest.mark.parametrize(
    ("code", "warning"),
    [
        (f"{SIGNATURE} {{ memcpy(out, in, 2 * n); }}", ""),
        ("int f(int16_t *in, int16_t *out, size_t n) { *out = in[n - 1]; return 1; }", ""),
        ("void f(int16_t *in, int16_t *out) { memcpy(out, in, 64); }", "first 32 values"),
        ("int f(short *in, short *out, size_t n) { memcpy(out, in, 2 * n); return 1; }", "ed 1,"),
        ("void f(uint16_t *in, uint16_t *out, size_t n) { memcpy(out, in, 2 * n); }", "unsigned"),
    ],
)
def test_a_function_of_another_form_gets_a_warning(tmp_path, code, warning):
    (tmp_path / "my.c").write_text(OPENING + code)
    warnings = stethos.profile_c("in.wav", c="my.c", entry="f").warnings
    assert [warning in each for each in warnings] == [True] * bool(warning)


def test_a_thin_archive_is_named_as_one(tmp_path):
    (tmp_path / "my.a").write_bytes(b"!<thin>\n")
    with pytest.raises(StethosError, match=r"my\.a: is a thin archive"):
        stethos.profile_c("in.wav", c="my.a", entry="f")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (f"{SIGNATURE} {{ oops }}", r"my\.c:5:\d+: error"),
        (f"static {SIGNATURE} {{}}", r"my\.c: has no function f, or it is static"),
        (f"{SIGNATURE} {{ *(volatile int *)4 = 0; }}", "faulted in f on the cortex-m4"),
        (f"{SIGNATURE} {{ out[n] = 1; }}", "f wrote beyond the 64 samples"),
        (f"{SIGNATURE} {{ abort(); }}", r"called abort\n  at my\.c:5\n  in abort, called from f"),
        (f"int g(void);\n{SIGNATURE} {{ g(); }}", r"my\.c: uses g, which no file defines"),
        ("float f(float x) { return x; }", r"f takes \(float\), but an entry must be void f"),
        ("int f(short *in, short *out) { return -1; }", "f returned -1, which is taken as the"),
    ],
)
def test_a_mistake_is_named(tmp_path, code, message):
    (tmp_path / "my.c").write_text(OPENING + code)
    with pytest.raises(StethosError, match=message):
        stethos.profile_c("in.wav", c="my.c", entry="f", out="out.wav")
    assert not (tmp_path / "out.wav").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--c my.c", "--c needs --entry"),
        ("--out out.wav", "--out needs --c and --entry"),
        ("--c my.c --entry f", "my.c: no such file"),
        ("--c my.c --entry f --stage noise", "takes no --stage"),
        ("--c my.c --elf my.elf --entry f", "--elf is already built, so it takes no --c"),
        ("--c my.c --entry f --sample double", "unknown sample type 'double'"),
        ("--c my.c --entry f --input-rate 0", "a sample rate of 0 Hz is outside the limits"),
        ("--c my.c --entry f --out out.txt", "may also go to .csv or .npy"),
        ("--c my.c --entry f --out out.wav --board all", "--out takes the output of one board"),
        ("--max-increase 5", "--max-increase needs --baseline"),
        ("--c my.c --entry f --block 0", "1 to 8192 samples"),
        ("--c my.c --entry f --include nowhere", "nowhere: no such include folder"),
        ("in.wav --c my.c --entry f --out in.wav", "the same file as the input"),
    ],
)
def test_bad_options_are_named(cli, options, message):
    status, _, err = cli("profile", *options.split())
    assert (status, message in err) == (2, True), err


def test_a_link_error_names_the_users_files(tmp_path):
    for name in ("my.c", "other.c"):
        (tmp_path / name).write_text(f"{OPENING}{SIGNATURE} {{}}")
    with pytest.raises(StethosError, match=r"(?s)duplicate symbol: f.*my\.c.*other\.c") as error:
        stethos.profile_c("in.wav", c=["my.c", "other.c"], entry="f")
    assert not re.search(r"\d\.o\b", str(error.value))


def test_fewer_values_of_another_type_at_another_rate(cli, tmp_path):
    time = np.arange(3200) / 16000
    tones = 0.25 * np.sin(2 * np.pi * 100 * time) + 0.25 * np.sin(2 * np.pi * 6000 * time)
    soundfile.write("tones.wav", tones, 16000, "FLOAT")
    (tmp_path / "my.c").write_text(
        f"{OPENING}size_t f(const int32_t *in, float *out, size_t n) {{\n"
        "for (size_t i = 0; i < n / 4; i++) out[i] = in[4 * i] / 2147483648.0f;\nreturn n / 4; }"
    )
    command = "profile", "tones.wav", "--c", "my.c", "--entry", "f", "--json", "--input-rate"
    full = json.loads(cli(*command, 16000, "--out", "out.csv")[1])
    np.testing.assert_allclose(np.loadtxt("out.csv"), tones[::4], atol=1e-7)
    assert (full["warnings"], full["block_deadline_cycles"]) == ([], 256_000)
    _, out, err = cli(*command, 8000, "--out", "out.wav")
    assert "tones.wav: 50% of its energy is above 4000 Hz" in err
    assert 2 * json.loads(out)["cycles_per_second"] == pytest.approx(
        full["cycles_per_second"], 0.01
    )
    given, rate = soundfile.read("out.wav")
    assert rate == 2000
    np.testing.assert_allclose(
        given[50:-50], 0.25 * np.sin(2 * np.pi * time[400:-400:8] * 100), atol=1e-3
    )


def test_a_result_that_is_always_zero_is_a_status_and_silence_is_reported(tmp_path):
    body = "while (n--) out[n] = G * in[n]; return 0;"
    (tmp_path / "my.c").write_text(f"int f(const short *in, short *out, unsigned n) {{ {body} }}")
    result = stethos.profile_c("in.wav", c="my.c", entry="f", out="out.npy", cflags="-DG=-1")
    np.testing.assert_array_equal(np.load("out.npy"), -SAMPLES)
    assert result.warnings == ()
    (warning,) = stethos.profile_c("in.wav", c="my.c", entry="f", cflags="-DG=0").warnings
    assert "f gave no values" in warning


def test_a_function_is_checked_against_golden_vectors(cli, tmp_path):
    stethos.write_vectors("golden", stages=["dc"], small=True)
    (tmp_path / "my.c").write_text(
        f'{OPENING}#include "stethos/dc.h"\nstatic stethos_dc dc;\nstatic float *to;\n'
        "static void keep(void *unused, const void *records, size_t count) {\n"
        "    for (size_t i = 0; i < count; i++) *to++ = ((int32_t *)records)[i] / 268435456.0f; }\n"
        "void start(void) { stethos_dc_init(&dc); }\n"
        "void f(const int16_t *in, float *out, size_t n) {\n"
        "    to = out; stethos_dc_push(&dc, in, n, &(stethos_sink){keep, 0}); }\n"
    )
    command = "vectors", "check", "golden", "--stage", "dc", "--c", "my.c", "--entry", "f"
    command += "--init", "start", "--block", 1000
    status, out, _ = cli(*command, "--max-error", 32, "--json")
    assert (status, json.loads(out)["values"]) == (0, 56000)
    assert cli(*command)[0] == 1  # A float has only 24 bits.
