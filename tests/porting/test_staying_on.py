"""Firmware that stays on: a restart for the next patient, and a gap of any length."""

import cffi
import numpy as np
import pytest
import soxr
from support import CHECKED

import stethos
from stethos.board_sim.building.compiler import build_library
from stethos.board_sim.signals import demo_recording
from stethos.codegen.library.gathering import with_kernels
from stethos.reference.listen.controls import SOURCES

CLIENT = """
#include "stethos.h"
static stethos_state state;
static void (*keep)(int kind, const void *records, size_t bytes);
#define KEEP(name, type, kind) static void name(void *context, const type *records, size_t n) { \\
    (void)context; keep(kind, records, n * sizeof *records); }
KEEP(on_states, stethos_interval, 0)
KEEP(on_status, stethos_status, 1)
KEEP(on_listen, int16_t, 2)
KEEP(on_denoise, int16_t, 3)
KEEP(on_lost, int8_t, 4)
void start(int hz, int source, void (*keeper)(int, const void *, size_t)) {
    static const stethos_handlers handlers = {
        .segment = on_states, .status = on_status, .listen = on_listen, .denoise = on_denoise,
        .lost = on_lost};
    keep = keeper;
    stethos_init(&state, hz == 4000 ? NULL : STETHOS_INPUT_48000_HZ, &handlers, NULL);
    stethos_set_volume(&state, STETHOS_DB(20));
    stethos_set_ceiling(&state, STETHOS_DB(-24));
    stethos_set_source(&state, (stethos_source)source);
}
void push(const int16_t *samples, size_t count) { stethos_push(&state, samples, count); }
void gap(size_t count) { stethos_push_gap(&state, count); }
void restart(void) { stethos_restart(&state); }
void flush(void) { stethos_flush(&state); }
int offset(void) { return stethos_time_offset(&state); }
"""
FFI = cffi.FFI()
FFI.cdef("""void start(int, int, void *); void push(void *, size_t); void gap(size_t);
    void restart(void); void flush(void); int offset(void);""")
FIRST, SECOND = np.split(demo_recording(12.0), [20013])
SIX_DAYS = 6 * 24 * 3600


@pytest.fixture(scope="module")
def c(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    stethos.export(folder, stages=["segment", "denoise", "lung", "listen", "lost"])
    return FFI.dlopen(str(build_library(with_kernels({"src/client.c": CLIENT}, folder), CHECKED)))


def run(c, *steps, rate=4000, source="microphone"):
    """What the handlers get from `steps`: samples, a gap's length, or a call."""
    kept = [bytearray() for _ in range(5)]

    @FFI.callback("void(int, const char *, size_t)")
    def keep(kind, records, size):
        kept[kind] += FFI.buffer(records, size)[:]

    c.start(rate, SOURCES.index(source), keep)
    for step in (*steps, c.flush):
        if isinstance(step, np.ndarray):
            c.push(FFI.from_buffer(step), len(step))
        elif isinstance(step, int):
            c.gap(step)
        else:
            step()
    return {
        "states": np.frombuffer(kept[0], np.int32).reshape(-1, 4),
        "status": np.frombuffer(kept[1], np.int32).reshape(-1, 6),
        "listen": np.frombuffer(kept[2], np.int16),
        "denoise": np.frombuffer(kept[3], np.int16),
        "lost": np.frombuffer(kept[4], np.int8),
    }


def test_after_a_restart_the_results_are_those_of_a_fresh_start(c):
    patient = SECOND[:12000], 700, SECOND[12700:]
    fresh, again = run(c, *patient), run(c, FIRST, c.restart, *patient)
    for name in ("states", "status", "denoise"):
        assert len(fresh[name]) > 5
        np.testing.assert_array_equal(again[name][-len(fresh[name]) :], fresh[name])


def test_a_restart_is_not_heard_and_keeps_the_ceiling(c):
    played = run(c, FIRST, c.restart, SECOND)["listen"]
    np.testing.assert_array_equal(played, run(c, FIRST, SECOND)["listen"])
    assert -25 < 20 * np.log10(np.abs(played).max() / 32768) <= -24


def test_a_flush_before_each_restart_adds_no_delay(c):
    x = soxr.resample(SECOND[:8000], 4000, 48000)
    steps = [step for part in np.split(x[:48040], 40) for step in (part, c.flush, c.restart)]
    played, wanted = (run(c, *s, rate=48000)["listen"] for s in ([*steps, x[48040:]], [x]))
    assert np.abs(played - wanted)[-9600:].max() <= 0.05 * np.abs(wanted).max()


@pytest.mark.parametrize("job", ["denoise", "lung"])
def test_a_job_in_the_earpiece_comes_back_on_time(c, job):
    first = FIRST[:20000]
    played = run(c, first, c.restart, SECOND, source=job)["listen"][len(first) :]
    fresh = run(c, SECOND, source=job)["listen"]
    assert not played[24:250].any()
    assert np.corrcoef(played[4000:], fresh[4000:])[0, 1] > 0.99


@pytest.mark.parametrize("rate", [4000, 48000])
@pytest.mark.parametrize("seconds", [3600, SIX_DAYS + 100])
def test_a_long_gap_takes_little_work_and_times_stay_true(c, rate, seconds):
    first, second = (soxr.resample(x, 4000, rate) for x in (FIRST[:20000], SECOND))
    fresh = run(c, second, rate=rate)["states"]
    got = run(c, first, seconds * rate, second, rate=rate)
    assert len(got["denoise"]) == 20000 + 40000 + len(SECOND)
    resumed = 20000 + seconds % SIX_DAYS * 4000
    assert resumed - 8 <= c.offset() <= resumed
    assert got["status"][-1, 0] == resumed + len(SECOND)
    late, wanted = got["states"][-9:-1], fresh[-9:-1]
    assert late[:, 2].tolist() == wanted[:, 2].tolist()
    assert np.abs(late - wanted - resumed)[:, :2].max() <= 80


def test_gaps_are_still_marked_when_the_six_days_end_after_a_long_gap(c):
    lost = run(c, FIRST, (SIX_DAYS - 6) * 4000, SECOND[:8000], 2000, SECOND[:2000])["lost"]
    assert 50 <= lost[-120:].sum() <= 52


def test_a_gap_of_ten_seconds_is_bridged_whole(c):
    whole, parts = run(c, FIRST, 43999, SECOND), run(c, FIRST, 20000, 23999, SECOND)
    for name, records in whole.items():
        np.testing.assert_array_equal(records, parts[name])
