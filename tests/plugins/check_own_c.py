"""The C and C++ libraries and CMSIS-DSP under `profile --c`, on every core and with GCC."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, lfilter, sosfilt

import stethos
from stethos import StethosError
from stethos.board_sim.signals import demo_recording

SAMPLES = demo_recording(1.0)[1000:1640]
BUILDS = [{"board": board} for board in ("nrf52840", "rp2040", "nrf5340", "esp32c3")]
BUILDS.append({"cc": "arm-none-eabi-gcc"})
PICOLIBC = {"board": "esp32c3", "cc": "riscv64-unknown-elf-gcc", "cflags": "--specs=picolibc.specs"}
NANO = {"board": "rp2040", "cc": "arm-none-eabi-g++", "cflags": "--specs=nano.specs"}
HERE = Path(__file__).parent
SIGNATURE = "void f(const int16_t *in, int16_t *out, size_t n)"

MATH = f"""
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
static char word[8] = "abc";
static int order(const void *a, const void *b) {{ return *(float *)a > *(float *)b ? 1 : -1; }}
{SIGNATURE} {{
    word[5] = in[0];
    for (size_t i = 0; i < n; i++) {{
        const float x = in[i] / 32768.0f;
        float all[] = {{tanhf(x), sinf(M_PI * x), atan2f(x, 2), powf(fabsf(x), 0.7f),
                       log1p(x * x)}};
        qsort(all, 5, sizeof *all, order);
        out[i] = lrintf(5000 * (all[1] + all[4] + sqrtf(expf(x))));
        out[i] += strlen(word) + !strchr(word, 'b');
    }}
}}
"""

CMSIS = f"""
#include "arm_math.h"
static arm_biquad_casd_df1_inst_f32 biquad;
static arm_rfft_fast_instance_f32 fft;
static arm_fir_instance_q15 fir;
static float state[4];
static q15_t history[68];
static const float section[] = {{0.2f, 0.4f, 0.2f, 0.37f, -0.2f}};
static const q15_t taps[] = {{8192, 8192, 8192, 8192}};
void setup(void) {{
    arm_biquad_cascade_df1_init_f32(&biquad, 1, section, state);
    arm_rfft_fast_init_f32(&fft, 64);
    arm_fir_init_q15(&fir, 4, taps, history, 64);
}}
{SIGNATURE} {{
    float a[64], b[64];
    arm_fir_q15(&fir, in, out, n);
    arm_q15_to_float(out, a, n);
    arm_biquad_cascade_df1_f32(&biquad, a, b, n);
    arm_rfft_fast_f32(&fft, b, a, 0);
    arm_rfft_fast_f32(&fft, a, b, 1);
    arm_float_to_q15(b, out, n);
}}
"""


HEAP = f"""
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
static int16_t *kept;
void setup(void) {{
    void *volatile brief = malloc(20000);
    free(brief);
    kept = calloc(2, 1000);
    printf("%s %d\\n", "ready", 42);
    fputs("and no end of line", stdout);
}}
{SIGNATURE} {{
    for (size_t i = 0; i < n; i++) kept[i] = in[i] + kept[999];
    kept = realloc(kept, 3000);
    for (size_t i = 0; i < n; i++) out[i] = kept[i];
}}
"""

THROWING = f"""
#include <cstdint>
#include <stdexcept>
struct Base {{ virtual ~Base() {{}} }};
struct Gain : Base {{ int by = 2; }};
Base *stage = new Gain;
{SIGNATURE} {{
    if (n != 64) throw std::invalid_argument("a short block");
    for (size_t i = 0; i < n; i++) out[i] = in[i] / dynamic_cast<Gain *>(stage)->by;
}}
"""

SKETCH = """
float level;
void setup() {
    Serial.begin(115200);
    pinMode(LED_BUILTIN, OUTPUT);
    Serial.print(F("gain "));
    Serial.println(-PI, 3);
    Serial.println(255, HEX);
}
void loop() {}
void follow(const int16_t *in, int16_t *out, size_t n) {
    for (size_t i = 0; i < n; i++) out[i] = constrain(max(in[i], -100), -32768, 2000);
    if (millis() >= 160) Serial.println(millis());
}
"""


def run(folder, code, name="my.c", entry="f", **keywords):
    (folder / name).write_text(code)
    audio, out = stethos.Audio.from_array(SAMPLES), folder / "out.wav"
    result = stethos.profile_c(audio, c=folder / name, entry=entry, out=out, **keywords)
    assert min(min(stage.flash_bytes, stage.ram_bytes) for stage in result.stages) >= 0
    assert sum(line.cycles_per_second for line in result.lines) == result.cycles_per_second
    return result, soundfile.read(out, dtype="int16")[0]


def names(result):
    return {cost.name for cost in result.functions}


@pytest.mark.parametrize("build", [*BUILDS, PICOLIBC], ids=str)
def test_the_c_library(tmp_path, build):
    result, given = run(tmp_path, MATH, **build)
    x = SAMPLES / 32768
    terms = np.tanh(x), np.sin(np.pi * x), np.arctan2(x, 2), np.abs(x) ** 0.7, np.log1p(x * x)
    ordered = np.sort(terms, axis=0)
    np.testing.assert_allclose(
        given, 5000 * (ordered[1] + ordered[4] + np.exp(x / 2)) + 3, atol=0.6
    )
    assert "powf" in names(result)
    assert {Path(line.file).name for line in result.lines} == {"my.c"}


@pytest.mark.parametrize("build", BUILDS, ids=str)
def test_cmsis_dsp(tmp_path, build):
    result, given = run(tmp_path, CMSIS, init="setup", **build)
    wanted = lfilter([0.2, 0.4, 0.2], [1, -0.37, 0.2], lfilter([0.25] * 4, 1, SAMPLES))
    np.testing.assert_allclose(given, wanted, atol=2.5)
    assert {"arm_fir_q15", "arm_biquad_cascade_df1_f32"} < names(result)


@pytest.mark.parametrize("build", [*BUILDS, PICOLIBC, NANO], ids=str)
def test_the_heap_and_the_console(tmp_path, build):
    result, given = run(tmp_path, HEAP, init="setup", **build)
    np.testing.assert_array_equal(given, SAMPLES)
    assert result.console == "ready 42\nand no end of line"
    assert 20_000 <= result.heap_bytes < 26_000
    assert result.ram_bytes > result.heap_bytes + result.stack_bytes


@pytest.mark.parametrize("build", [{}, {"cc": "arm-none-eabi-g++"}, NANO], ids=str)
def test_cpp_with_its_standard_library(tmp_path, build):
    x, out = SAMPLES / 32768, tmp_path / "out.npy"
    audio = stethos.Audio.from_array(x, 16000)
    result = stethos.profile_c(
        audio, c=HERE / "chain.cpp", entry="process", input_rate=16000, out=out, **build
    )
    wanted = 0.9 * np.tanh(sosfilt(butter(4, 400, fs=16000, output="sos"), x))
    np.testing.assert_allclose(np.load(out), wanted, atol=1e-4)
    assert result.console == "a heart filter with a long name: 2 nodes\n"
    assert {"dsp::Butterworth<float, 4>::tick", "dsp::Clip::tick"} < names(result)
    assert {Path(line.file).name for line in result.lines} == {"chain.cpp"}
    text = (HERE / "chain.cpp").read_text().splitlines()
    assert any("0.9 *" in text[a.line - 1] for a in result.advice if a.kind == "double")


@pytest.mark.parametrize("cc", [None, "arm-none-eabi-gcc"])
def test_cpp_that_may_throw_runs_until_it_does(tmp_path, cc):
    np.testing.assert_array_equal(run(tmp_path, THROWING, "my.cc", cc=cc)[1], np.fix(SAMPLES / 2))
    with pytest.raises(StethosError, match=r"threw a C\+\+ exception.*\n  at .*my\.cc:8\n"):
        run(tmp_path, THROWING, "my.cc", cc=cc, block=100)


@pytest.mark.parametrize("cc", [None, "arm-none-eabi-gcc"])
def test_a_sketch(tmp_path, cc):
    result, given = run(tmp_path, SKETCH, "my.ino", "follow", init="setup", cc=cc)
    np.testing.assert_array_equal(given, SAMPLES.clip(-100, 2000))
    assert result.console == "gain -3.142\nFF\n160\n"


@pytest.mark.parametrize("abi", ["soft", "hard"])
def test_an_archive_from_gcc_with_source_under_zig(tmp_path, abi):
    (tmp_path / "half.c").write_text("float half(float x) { return x / 2; }")
    flags = "-mthumb", "-mcpu=cortex-m4", f"-mfloat-abi={abi}", "-mfpu=fpv4-sp-d16", "-O2"
    subprocess.run(["arm-none-eabi-gcc", *flags, "-c", "half.c"], cwd=tmp_path, check=True)
    subprocess.run(["arm-none-eabi-ar", "rcs", "libhalf.a", "half.o"], cwd=tmp_path, check=True)
    (tmp_path / "my.c").write_text(
        f"#include <stdint.h>\n#include <math.h>\n#include <stddef.h>\nfloat half(float);\n"
        f"{SIGNATURE} {{ while (n--) out[n] = floorf(half(in[n])); }}"
    )
    files, out = [tmp_path / "libhalf.a", tmp_path / "my.c"], tmp_path / "out.npy"
    stethos.profile_c(stethos.Audio.from_array(SAMPLES), c=files, entry="f", out=out)
    np.testing.assert_array_equal(np.load(out), SAMPLES // 2)


def test_streams_under_gcc(tmp_path):
    body = 'if (n < 9) std::cout << n / 4.0 << "!";'
    code = f"#include <iostream>\n{SIGNATURE} {{ {body} }}"
    result, _ = run(tmp_path, code, "my.cpp", cc="arm-none-eabi-g++", block=634)
    assert result.console == "1.5!"


def test_our_pipeline_under_picolibc():
    result = stethos.profile(stethos.Audio.from_array(SAMPLES), stages=["dc"], **PICOLIBC)
    assert result.lines[0].file == "src/dc.c"
