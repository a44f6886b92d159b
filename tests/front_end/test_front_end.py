"""The whole front end: its C against its model, its cost, and the laptop against the firmware."""

import json

import cffi
import numpy as np
import pytest
import soundfile
import soxr
from faulty_sounds import heart, level_db, mains, words
from hypothesis import given
from hypothesis import strategies as st
from support import CHECKED, STRICT, assert_bit_exact, budget

import stethos
from stethos._audio.conditioning import heard
from stethos.board_sim.building.compiler import build_library
from stethos.board_sim.running.backends import Runner
from stethos.board_sim.running.front_end import HostFrontEnd
from stethos.codegen.export.self_test import front_end_results
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select
from stethos.codegen.stages.front_end import FRONT_END_16000, FRONT_END_FAULTS, FRONT_ENDS
from stethos.fixedpoint.front_end.front_end import condition
from stethos.reference.front_end import status
from stethos.reference.front_end.front_end import RATES


def hostile(rate, rng):
    """Stretches of hum, noise, spikes, zeros and told gaps, at any level and offset."""
    parts, told = [], []
    for _ in range(8):
        count = int(rate * 2 ** rng.uniform(-11, -0.5)) + 1
        hum = mains(rng.choice([50, 60]), count + 9, rate=rate)[:count]
        kinds = [hum, np.sign(hum), rng.normal(size=count), rng.normal(size=count).cumsum() / 30]
        x = kinds[rng.integers(4)] * 2 ** rng.uniform(8, 33) + rng.choice([0, 0, 1e7, -2e9])
        x[rng.integers(count, size=count // 100)] = rng.uniform(-(2**31), 2**31)
        x = x.clip(-(2**31), 2**31 - 1).astype(np.int64) & -(1 << rng.choice([0, 16]))
        parts.append(x * (rng.random() < 0.8))
        told.append(np.full(count, rng.random() < 0.15))
    return np.concatenate(parts), np.concatenate(told)


@given(st.sampled_from(RATES), st.integers(0, 2**32))
def test_the_c_gives_the_models_bits_in_blocks_of_any_size(rate, seed):
    rng = np.random.default_rng(seed)
    x, told = hostile(rate, rng)
    host, at = HostFrontEnd(rate, compiler=CHECKED), 0
    while at < len(x):
        same = told[at : at + int(2 ** rng.uniform(0, 12))] == told[at]
        count = int(np.argmin(np.append(same, False)))
        host.push_gap(count) if told[at] else host.push(x[at : at + count])
        at += count
    got, wanted = host.finish(), condition(x, rate, told, remove_spikes=True)
    assert len(wanted.samples) == -(-len(x) * 4000 // rate)
    for part in ("samples", "gains", "status", "spikes"):
        assert np.array_equal(getattr(got, part), getattr(wanted, part)), part


def test_the_fast_paths_give_the_same_bits():
    x = (heart(1.5, 16000) + 9000 * mains(50, 24000, rate=16000)).astype(np.int16)
    x[5000:5300] = 0
    assert_bit_exact([*FRONT_ENDS.values(), FRONT_END_FAULTS], x, board="nrf52840")


@pytest.mark.parametrize("rate", RATES)
def test_the_self_test_reaches_the_gain_the_hum_canceller_and_the_bridge(rate):
    records = front_end_results(rate).status
    assert np.bitwise_or.reduce(records[:, status.FLAGS]) == status.HUM | status.GAPS
    assert records[-1, status.GAIN] > 256


@pytest.mark.parametrize("hum", [0, 2000])
def test_from_16_khz_it_takes_under_700_000_cycles_a_second(hum):
    x = heart(12.0, 16000) + hum * mains(60, 192000, rate=16000)
    assert budget([FRONT_END_16000], x.astype(np.int16))[0].cycles_per_second < 700_000


CLIENT = """
#include "stethos.h"
static stethos_state state;
static int16_t *next;
static int32_t flags;
static void on_sound(void *context, const int16_t *samples, size_t count) {
    (void)context;
    while (count--) *next++ = *samples++;
}
static void on_status(void *context, const stethos_status *records, size_t count) {
    (void)context;
    while (count--) flags |= records++->flags;
}
int run(const int32_t *x, size_t count, size_t gap_at, size_t gap, int hum, int16_t *out) {
    static const stethos_handlers handlers = {.denoise = on_sound, .status = on_status};
    if (!stethos_self_test(&state, STETHOS_INPUT_48000_HZ)) return -1;
    next = out;
    flags = 0;
    stethos_init(&state, STETHOS_INPUT_48000_HZ, &handlers, NULL);
    stethos_set_hum_canceller(&state, hum);
    stethos_push32(&state, x, gap_at);
    stethos_push_gap(&state, gap);
    stethos_push32(&state, x + gap_at + gap, count - gap_at - gap);
    stethos_flush(&state);
    return flags;
}
"""


def test_the_laptop_hears_a_quiet_capture_as_the_firmware_does(tmp_path):
    sound = heart(4.0, 48000, 30000) / 3000 + 2 * mains(50.1, 192000, rate=48000) + 300
    x = words(sound).astype(np.int32)
    x[96000:98400] = 0
    soundfile.write(tmp_path / "i2s.wav", x, 48000, "PCM_24")
    stethos.export(folder := tmp_path / "firmware", stages=["denoise"])
    own = {"src/client.c": CLIENT, "src/self_test.c": (folder / "src/self_test.c").read_text()}
    ffi = cffi.FFI()
    ffi.cdef("int run(void *, size_t, size_t, size_t, int, void *);")
    c = ffi.dlopen(str(build_library(with_kernels(own, folder), STRICT)))
    audio, out = stethos.read_audio(tmp_path / "i2s.wav"), np.zeros(16000, np.int16)
    for cancel in (True, False):
        flags = c.run(ffi.from_buffer(x), len(x), 96000, 2400, cancel, ffi.from_buffer(out))
        assert flags == status.GAPS | status.HUM * cancel
        laptop = heard(audio, cancel_hum=cancel)
        pipeline = Pipeline(select(["denoise"]))
        (wanted,) = Runner(pipeline).records(laptop.samples).values()
        assert np.array_equal(out, wanted)
    analysis = stethos.analyze(audio)
    assert (analysis.lost_s, analysis.gain_db) == (0.05, 48.2)
    assert analysis.mains_hz == pytest.approx(50.1, abs=0.05)


@pytest.mark.parametrize("rate", [2000, 4000, 11025, 16000])
def test_analyze_reports_hum_and_gaps_at_any_rate(cli, tmp_path, rate):
    x = soxr.resample(heart(6.0, bpm=80) + 2000 * mains(59.9, 24000), 4000, rate).astype(np.int16)
    x[3 * rate : 3 * rate + rate // 25] = 0
    soundfile.write(tmp_path / "a.wav", x, rate)
    found = json.loads(cli("analyze", tmp_path / "a.wav", "--json")[1])
    assert (found["mains_hz"], found["lost_s"]) == pytest.approx((59.9, 0.04), rel=2e-3, abs=1e-3)
    assert found["heart_rate_bpm"] == pytest.approx(80, abs=2)
    assert "mains hum   59.9 Hz" in cli("analyze", tmp_path / "a.wav")[1]
    assert (
        json.loads(cli("analyze", tmp_path / "a.wav", "--json", "--keep-hum")[1])["mains_hz"]
        is None
    )


@pytest.mark.parametrize(("subtype", "peak"), [("PCM_16", 200), ("PCM_24", 9), ("PCM_24", 9000)])
def test_one_reading_of_a_file_gives_the_same_as_two(tmp_path, subtype, peak):
    x = heart(4.0, 48000, 30000) * peak / 30000
    x[96000:98400] = 0
    soundfile.write(path := tmp_path / "a.wav", x / 32768, 48000, subtype)
    assert stethos.analyze(path) == stethos.analyze(stethos.read_audio(path))


def test_a_clean_recording_has_neither():
    analysis = stethos.analyze(stethos.Audio.from_array(heart().astype(np.int16)))
    assert (analysis.mains_hz, analysis.lost_s, analysis.warnings) == (None, 0, ())


def test_audio_outlives_its_file(tmp_path):
    soundfile.write(tmp_path / "a.wav", heart(6.0, 16000, bpm=80).astype(np.int16), 16000)
    audio = stethos.read_audio(tmp_path / "a.wav")
    soundfile.write(tmp_path / "a.wav", heart(6.0, 16000, bpm=120).astype(np.int16), 16000)
    assert stethos.analyze(audio).heart_rate_bpm == pytest.approx(80, abs=2)
    (tmp_path / "a.wav").unlink()
    assert stethos.analyze(audio).heart_rate_bpm == pytest.approx(80, abs=2)


@pytest.mark.parametrize("clean", [stethos.denoise, stethos.lung])
def test_denoise_and_lung_lose_the_hum(clean):
    hum = 3000 * mains(50, 24000)
    audio = stethos.Audio.from_array((heart() + hum).astype(np.int16))

    def left_db(**options):
        samples = clean(audio, **options).samples[8000:]
        return level_db(np.abs(np.fft.rfft(samples))[[200, 400, 600, 1000, 1400]])

    assert left_db() < left_db(cancel_hum=False) - 6
