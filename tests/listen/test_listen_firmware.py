"""Listening through `stethos.h`, and the command that plays the same on a laptop."""

import json

import cffi
import numpy as np
import pytest
import soundfile
import soxr
from porting_kit import edit
from support import STRICT

import stethos
from stethos import Audio, StethosError
from stethos.board_sim.building.compiler import build_library
from stethos.board_sim.running.host import HostLibrary
from stethos.board_sim.running.session import cut
from stethos.board_sim.signals import demo_recording
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import all_stages
from stethos.codegen.stages.listen import source_lag
from stethos.reference.front_end.front_end import LAG, RATES
from stethos.reference.listen.controls import MODES, SOURCES

CLIENT = """
#include "stethos.h"
static stethos_state state;
static int16_t *played;
static size_t length;
static stethos_input input(int hz) {
    return %s STETHOS_INPUT_4000_HZ;
}
static void on_listen(void *context, const int16_t *samples, size_t count) {
    (void)context;
    while (count--) played[length++] = *samples++;
}
int self_test(int hz) { return stethos_self_test(&state, input(hz)); }
void start(int hz, int16_t *out) {
    static const stethos_handlers handlers = {.listen = on_listen};
    played = out, length = 0;
    stethos_init(&state, input(hz), &handlers, NULL);
}
size_t push(const int32_t *samples, size_t count) {
    samples ? stethos_push32(&state, samples, count) : stethos_push_gap(&state, count);
    return length;
}
size_t flush(void) { stethos_flush(&state); return length; }
int set(int mode, int volume, int source) {
    stethos_set_mode(&state, (stethos_mode)mode);
    stethos_set_volume(&state, STETHOS_DB(volume));
    return stethos_set_source(&state, (stethos_source)source);
}
""" % "".join(f"hz == {hz} ? STETHOS_INPUT_{hz}_HZ : " for hz in RATES)  # noqa: UP031
FFI = cffi.FFI()
FFI.cdef("""int self_test(int); void start(int, void *); size_t push(void *, size_t);
    size_t flush(void); int set(int, int, int);""")


def load(folder, client=CLIENT, compiler=STRICT):
    own = {"src/client.c": client, "src/self_test.c": (folder / "src/self_test.c").read_text()}
    return FFI.dlopen(str(build_library(with_kernels(own, folder), compiler)))


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    stethos.export(folder, stages=["denoise", "lung", "listen"])
    return load(folder)


def heart(rate, scale=1.0, seconds=2.0):
    """Left-justified samples of 24 bits."""
    x = soxr.resample(demo_recording(seconds) * scale, 4000, rate)
    return np.round(256 * x).astype(np.int32) << 8


def play(firmware, x, rate, sizes, changes):
    out, done = np.zeros(len(x) + 1, np.int16), 0
    firmware.start(rate, FFI.from_buffer(out))
    for (first, settings), part in zip(
        changes.items(), np.split(x, list(changes)[1:]), strict=True
    ):
        mode, volume, source = settings
        assert done == first
        assert firmware.set(MODES.index(mode), volume, SOURCES.index(source))
        for block in cut(part, sizes):
            done += len(block)
            assert firmware.push(FFI.from_buffer(block), len(block)) == done
    assert firmware.flush() == len(x)
    return out[:-1]


@pytest.mark.parametrize("rate", RATES)
def test_the_laptop_plays_the_firmwares_bits(firmware, rate):
    assert firmware.self_test(rate)
    x = heart(rate, 0.003)
    x[rate // 2 : rate // 2 + rate // 30] = 0
    laptop = stethos.listen(
        Audio.from_array(x / 2**31, rate), mode="bell", volume=40, backend="fixed"
    )
    played = play(firmware, x, rate, [1, 0, 700, 5000, 33], {0: ("bell", 40, "microphone")})
    np.testing.assert_array_equal(played, laptop.samples)
    assert np.abs(played).max() / np.abs(x >> 16).max() == pytest.approx(100, rel=0.25)


@pytest.mark.parametrize("job", ["denoise", "lung"])
def test_a_job_in_the_path(firmware, job):
    x = heart(16000, 0.01)
    laptop = stethos.listen(Audio.from_array(x / 2**31, 16000), volume=30, **{job: True})
    for sizes in ([1], [len(x)]):
        played = play(firmware, x, 16000, sizes, {0: ("wide", 30, job)})
        np.testing.assert_array_equal(played, laptop.samples)


def test_changes_do_not_depend_on_the_blocks(firmware):
    x, steps = heart(44100, seconds=3.0), zip(MODES, (0, 12, -6), SOURCES[::-1], strict=True)
    changes = dict(zip((0, 30001, 77777), steps, strict=True))
    whole = play(firmware, x, 44100, [len(x)], changes)
    np.testing.assert_array_equal(play(firmware, x, 44100, [3, 90, 1], changes), whole)
    settled = play(firmware, x, 44100, [256], {0: changes[77777]})
    assert np.abs(whole - settled)[-20000:].max() <= 1 < np.abs(settled[-20000:]).max()


def test_a_gap_is_played_too(firmware):
    x, out = heart(16000), np.zeros(40000, np.int16)
    firmware.start(16000, FFI.from_buffer(out))
    firmware.push(FFI.from_buffer(x), 8000)
    assert firmware.push(FFI.NULL, 9000) == 17000


def test_each_source_keeps_to_its_lag_and_fits_the_line():
    x = demo_recording(1.0)
    for stage in filter(source_lag, all_stages().values()):
        session = HostLibrary(Pipeline([stage])).start([stage])
        lags = []
        for n in range(len(x)):
            session.push(x[n : n + 1])
            lags.append(n + 1 - sum(map(len, session._chunks[stage])) // 2)
        assert source_lag(stage) - 160 <= min(lags[1000:]) <= max(lags) <= source_lag(stage) - LAG


def test_listening_alone_and_its_self_test(tmp_path):
    stethos.export(tmp_path, stages=["listen"])
    alone = load(tmp_path)
    alone.start(16000, FFI.NULL)
    assert [alone.set(0, 0, source) for source in range(3)] == [1, 0, 0]
    assert alone.self_test(16000)
    edit(tmp_path / "src/listen/modes.c", "2 * stethos_mul_32x16", "stethos_mul_32x16")
    assert not load(tmp_path).self_test(16000)
    silent = '#include "stethos.h"\nstatic stethos_state state;\n'
    silent += "int self_test(int hz) { return hz && stethos_self_test(&state, NULL); }"
    assert load(tmp_path, silent, STRICT.with_flags("-DSTETHOS_NO_LISTEN")).self_test(1)


@pytest.mark.parametrize("rate", [2000, 22050])
def test_the_command_on_every_back_end(cli, tmp_path, rate):
    soundfile.write(tmp_path / "in.wav", (heart(rate, seconds=0.7) >> 16).astype("i2"), rate)
    outputs = {}
    for backend in ("c", "fixed", "board", "reference"):
        files = tmp_path / "in.wav", tmp_path / f"{backend}.wav"
        options = "--mode", "diaphragm", "--volume", "30.5", "--backend", backend, "--json"
        status, text, _ = cli("listen", *map(str, files), *options)
        outputs[backend], written_rate = soundfile.read(files[1], dtype="int16")
        assert (status, written_rate, len(outputs[backend])) == (0, rate, round(0.7 * rate))
        assert -4 < json.loads(text)["peak_dbfs"] <= -3
    assert outputs["c"].tolist() == outputs["fixed"].tolist() == outputs["board"].tolist()
    assert np.abs(outputs["c"] - outputs["reference"]).max() < 100


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mode": "horn"}, "unknown mode"),
        ({"volume": 41}, "volume must be from -60 to 40"),
        ({"volume": float("nan")}, "volume must be"),
        ({"ceiling": 1}, "ceiling must be"),
        ({"denoise": True, "lung": True}, "only one"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(StethosError, match=cause):
        stethos.listen(Audio.from_array(np.zeros(9)), **options)


def test_a_float_file_keeps_its_level_however_quiet():
    x = 3e-5 * np.sin(np.arange(22050) / 20)
    result = stethos.listen(Audio.from_array(x, 22050), volume=40, backend="fixed")
    assert result.peak_dbfs == pytest.approx(20 * np.log10(3e-3), abs=1.5)


def test_hum_does_not_reach_the_ear():
    audio = Audio.from_array(0.1 * np.sin(2 * np.pi * 50 * np.arange(12000) / 4000))
    kept, cancelled = (stethos.listen(audio, cancel_hum=on).samples[8000:] for on in (False, True))
    assert cancelled.std() < kept.std() / 30


def test_a_single_sample():
    assert stethos.listen(Audio.from_array(np.ones(1), 48000), backend="fixed").peak_dbfs is None
