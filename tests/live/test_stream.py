import gc
import tracemalloc

import numpy as np
import pytest
from live_kit import heart

from stethos import Audio, StethosError, Stream, analyze
from stethos._audio.conditioning import heard
from stethos.board_sim.running.listening import HostListening, play
from stethos.board_sim.running.session import cut
from stethos.reference.listen.controls import Settings
from stethos.reference.listen.listen import Source


def run(stream, samples, sizes=(400,)):
    return [*map(stream.push, cut(samples, sizes)), stream.finish()]


def joined(updates, name):
    return [item for update in updates for item in getattr(update, name)]


@pytest.mark.parametrize("rate", [4000, 16000])
def test_it_gives_what_analyze_gives_in_blocks_of_any_size(rate):
    samples = heart(rate=rate)
    audio = Audio.from_array(samples, rate)
    whole = analyze(audio)
    for sizes in ((1, 0, 777, 64), (len(samples),)):
        updates = run(Stream(rate), samples, sizes)
        assert np.array_equal(joined(updates, "samples"), heard(audio).samples)
        assert tuple(joined(updates, "noise")) == whole.noise
        sounds = [row for row in joined(updates, "states") if row[2] in (1, 3)]
        wanted = [row for row in whole.states if row[2] in (1, 3)]
        assert np.array(sounds[:-1]) == pytest.approx(np.array(wanted[:-1]), abs=1e-4)
        assert [second.end_s for second in joined(updates, "status")] == list(range(1, 11))
        last = updates[-1]
        assert (last.murmur, last.rhythm) == (whole.murmur, whole.rhythm)
        assert (last.heart.heard, last.rhythm.verdict) == (True, "regular")
        assert last.murmur.verdict == "present"
        assert last.heart_rate_bpm == pytest.approx(96, abs=2)
        assert (last.time_s, last.first_sample + len(last.samples)) == (10, 40000)


@pytest.mark.parametrize("rate", [1000, 11025])
def test_another_rate_is_resampled_with_little_delay_and_keeps_its_gaps(rate):
    x = heart(rate=rate) / 2**16 + 0.25
    x[round(4.2 * rate) : round(4.3 * rate)] = np.nan
    updates = run(Stream(rate), x, [rate // 50])
    assert max(u.time_s - (u.first_sample + len(u.samples)) / 4000 for u in updates) < 0.04
    lost = [second.lost_s for second in joined(updates, "status")]
    assert lost[4] == sum(lost) == pytest.approx(0.1, abs=0.002)
    assert updates[-1].heart_rate_bpm == pytest.approx(96, abs=2)


def test_the_status_names_each_fault():
    hum = 0.2 * np.sin(2 * np.pi * 50 * np.arange(24000) / 4000)
    stream = Stream(4000)
    last = stream.push(heart(6) / 2**16 + hum).status[-1]
    assert last.mains_hz == pytest.approx(50, abs=0.2)
    assert (last.clipping, last.too_quiet, last.lost_s) == (False, False, 0)
    spiky = heart(2)
    spiky[6000] = 32000
    assert [second.spikes for second in Stream(4000).push(spiky).status] == [False, True]
    assert stream.push(40 * hum[:4000]).status[-1].clipping
    quiet = Stream(4000).push(heart(3) // 512).status[-1]
    assert quiet.too_quiet
    assert quiet.level_dbfs < -50


def test_a_new_site_forgets_the_patient_and_counts_from_zero():
    stream = Stream(4000)
    assert stream.push(heart()[:-123]).murmur.verdict == "present"
    stream.restart()
    empty = stream.push([])
    assert (empty.time_s, empty.heart_rate_bpm, empty.murmur.verdict) == (0, None, "unknown")
    updates = run(stream, heart(bpm=60))
    assert updates[-1].heart_rate_bpm == pytest.approx(60, abs=2)
    assert joined(updates, "status")[0].end_s == 1
    assert joined(updates, "noise")[0].start_s == 0


def test_the_results_lapse_when_the_chest_piece_is_lifted():
    stream, air = Stream(4000), np.random.default_rng(0).normal(0, 0.003, 32000)
    assert not stream.push([]).heart.heard
    assert stream.push(heart()).heart.heard
    lifted = stream.push(air)
    assert (lifted.heart.heard, lifted.heart.strength, lifted.heart_rate_bpm) == (False, 0, None)
    assert lifted.rhythm.verdict == lifted.murmur.verdict == "unknown"


@pytest.mark.exhaustive
def test_another_method_gives_what_it_has():
    stream = Stream(4000, method="paper")
    assert stream.push([]).murmur.verdict == "unknown"
    last = run(stream, heart())[-1]
    assert (last.heart, last.rhythm.verdict) == (None, "unknown")
    assert last.murmur == analyze(Audio.from_array(heart()), method="paper").murmur


def test_memory_does_not_grow():
    stream, samples = Stream(4000), heart()

    def used_after(repeats):
        for _ in range(repeats):
            for block in cut(samples, [4000]):
                stream.push(block)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = used_after(2), used_after(20)
    finally:
        tracemalloc.stop()
    assert late - early < 8000  # The heart states of those 200 s alone would take 20,000 bytes.


@pytest.mark.parametrize(
    ("block", "cause"),
    [
        (np.zeros((9, 2)), "one channel"),
        (["a"], "row of numbers"),
        ([np.inf], "infinite"),
        ([40000], "16-bit"),
    ],
)
def test_a_bad_block_is_refused(block, cause):
    with pytest.raises(StethosError, match=cause):
        Stream(4000).push(block)


def test_a_bad_rate_and_a_finished_stream_are_refused():
    with pytest.raises(StethosError, match="outside the limits"):
        Stream(0)
    (stream := Stream(4000)).finish()
    with pytest.raises(StethosError, match="has finished"):
        stream.push([0])


def test_listening_in_blocks_gives_the_fixed_point_models_bits():
    samples, settings, path = heart(0.5), Settings("bell", 6), HostListening(16000)
    played = [path.play(block, np.full(len(block), 2), settings) for block in cut(samples, [5, 83])]
    wanted = play(Source(samples, 0), np.full(2000, 2.0), settings, 16000, 8000, "fixed", "")
    assert np.array_equal(np.concatenate(played), wanted)
