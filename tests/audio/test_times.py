"""Stated times and rates, rates that are wrong or low, and labels that are names."""

import json

import numpy as np
import pytest
import soundfile
import soxr
import typer
from support import snr_db

from stethos import Audio, StethosError, Stream, analyze, read_audio
from stethos._audio.files import open_origin
from stethos._audio.text import Dump
from stethos._audio.timing import Rates
from stethos._onsets import read_onsets
from stethos.cli import application
from stethos.reference import synth
from stethos.training.tables import read_states


def sound(seconds):
    """A signal that is known at any time."""
    return 0.3 * np.sin(2 * np.pi * 47 * seconds) + 0.1 * np.sin(2 * np.pi * 133 * seconds + 1)


def table(times, stamps, heading):
    return [heading, *(f"{t},{x:.6f}" for t, x in zip(stamps, sound(times), strict=True))]


def read(tmp_path, lines, rate=None, true_rate=None):
    (tmp_path / "a.csv").write_text("\n".join(lines))
    origin = open_origin(str(tmp_path / "a.csv"), rate, None, true_rate)
    return np.concatenate(list(origin.channel(1))), origin


def paced(*stretches):
    """Times from pairs of a rate and a duration."""
    return np.concatenate([[0], *([1 / r] * round(r * s) for r, s in stretches)]).cumsum()


def error_db(values, origin):
    heard = np.nan_to_num(values) != 0
    return snr_db(sound(np.flatnonzero(heard) / origin.rate), values[heard])


PACES = {
    "slows": paced((4000, 1), (2800, 1)),
    "quickens": paced((2800, 1), (4000, 1)),
    "halves": paced((4000, 1), (2000, 1)),
    "crawls": paced((4000, 0.3), (1100, 1.7)),
    "slows often": paced(*[(4000, 0.08), (3000, 0.02)] * 20),
    "drifts": np.append(0, np.cumsum(1 / np.linspace(4000, 3000, 7000))),
    "jitters": np.append(0, np.random.default_rng(0).uniform(2e-4, 8e-4, 4000).cumsum()),
}


@pytest.mark.parametrize("pace", PACES)
def test_times_are_followed_sample_by_sample(tmp_path, pace):
    times = PACES[pace]
    values, origin = read(tmp_path, table(times, np.round(1e6 * times).astype(int), "micros,v"))
    assert len(values) / origin.rate == pytest.approx(times[-1], abs=0.001)
    assert error_db(values, origin) > 40
    assert [note.partition(",")[0] for note in origin.notes] == ["the samples were taken unevenly"]


@pytest.mark.parametrize(("heading", "per_second"), [("micros,v", 1e6), ("millis,v", 1e3)])
def test_a_gap_in_a_loop_that_slows(tmp_path, heading, per_second):
    times = np.delete(paced((4000, 2), (2800, 2)), np.s_[2000:2400])
    values, origin = read(tmp_path, table(times, (per_second * times + 1e-6).astype(int), heading))
    assert (origin.rate, len(values)) == (4000, pytest.approx(16000, abs=4))
    assert not values[2004:2396].any()
    assert error_db(values, origin) > (40 if per_second > 1000 else 18)


def test_a_loop_that_slows_is_seen_through_times_of_arrival(tmp_path):
    times = paced((4000, 4), (2800, 4))
    values, origin = read(tmp_path, table(times, np.ceil(times / 0.02) * 20, "time (ms),v"))
    assert len(values) / origin.rate == pytest.approx(8, abs=0.03)
    for part in np.array_split(values, 4):
        peak = np.abs(np.fft.rfft(part)).argmax() * origin.rate / len(part)
        assert peak == pytest.approx(47, abs=1)


def queued(arrivals, cost):
    """When a program that takes `cost` for each row has read it."""
    spent = np.cumsum(np.broadcast_to(cost, len(arrivals)))
    return np.maximum.accumulate(arrivals - spent) + spent


STEADY = np.arange(16000) / 4000
ARRIVALS = {
    "bursts": queued(np.ceil(STEADY / 0.016) * 0.016, 1e-5 * (2 + np.sin(np.arange(16000)))),
    "short bursts": queued(np.ceil(STEADY / 0.001 - 1e-6) * 0.001, 5e-5),
    "a stall": queued(np.where((STEADY > 2) & (STEADY < 2.2), 2.2, STEADY), 5e-5),
    "a slow recovery": queued(np.where((STEADY > 2) & (STEADY < 2.05), 2.05, STEADY), 2e-4),
    "jitter": STEADY + np.random.default_rng(0).uniform(0, 1e-4, 16000),
}


@pytest.mark.parametrize("kind", ARRIVALS)
def test_times_of_arrival_move_no_sample(tmp_path, kind):
    values, origin = read(tmp_path, table(STEADY, ARRIVALS[kind].round(6), "time (s),v"))
    assert (origin.rate, origin.notes) == (4000, [])
    np.testing.assert_allclose(values, sound(STEADY), atol=1e-6)


def test_a_device_that_samples_in_bursts_leaves_gaps(tmp_path):
    times = STEADY[np.arange(16000) % 500 < 200]
    values, origin = read(tmp_path, table(times, times, "time (s),v"))
    assert (origin.rate, len(values), error_db(values, origin) > 40) == (4000, 15700, True)


@pytest.mark.parametrize(("packet", "digits"), [(1, 3), (1, 6), (64, 3)])
def test_a_buffered_burst_at_the_start_does_not_raise_the_rate(tmp_path, packet, digits):
    rows = np.arange(len(STEADY))
    stamps = np.maximum((rows // packet + 1) * packet / 4000, 0.1 + 5e-6 * rows)
    values, origin = read(tmp_path, table(STEADY, stamps.round(digits), "time (s),v"))
    assert (origin.rate, len(values), error_db(values, origin) > 40) == (4000, len(rows), True)
    assert "as from a buffer" in origin.notes[0]


def test_milliseconds_after_a_point_are_not_thousands(tmp_path):
    times = np.arange(3000) / 1000
    lines = [f"{12 + t:.3f},{round(512 + 900 * sound(t))}" for t in times]
    assert read(tmp_path, ["time (s),adc", *lines])[1].rate == 1000


@pytest.mark.parametrize("first", [2000, 5000])
def test_a_dump_that_is_still_arriving_is_followed_too(first):
    times = paced((4000, 1), (2800, 4))
    lines = table(times, np.round(1e6 * times).astype(int), "micros,v")
    dump = Dump("device", lines[:first], Rates())
    batches = (lines[at : at + 500] for at in range(first, len(lines), 500))
    values = np.concatenate(list(dump.continued(batches, print)))[:, 0]
    assert len(values) == pytest.approx(20000, abs=2)
    assert error_db(values, dump.origin) > 25


def test_what_the_user_says_of_an_uneven_dump(tmp_path):
    lines = table(PACES["slows"], PACES["slows"], "time,v")
    assert error_db(*read(tmp_path, lines, rate=3500)) > 40
    values, origin = read(tmp_path, lines, true_rate=3500)
    assert (origin.rate, len(values)) == (3500, len(lines) - 1)


EVEN = np.arange(2000) / 2000


@pytest.mark.parametrize(
    ("heading", "stamps"),
    [
        ("min,CH1", [f"{t / 60:.6g}" for t in EVEN]),
        ("min,CH1\n-,-\n0,n/a", EVEN / 60),
        ("Time (minutes),v", EVEN / 60),
        ("time_h,v", EVEN / 3600),
        ("Time,v\n(days),(V)", 7 + EVEN / 86400),
        ("timeMs,v", EVEN * 1000),
        ("t [ns],v", np.round(EVEN * 1e9)),
        ("0.5 msec/sample\ntime,v", EVEN / 60),
        ("Interval=\t0.0005 s\nn,v", range(2000)),
        ("2000 samples/sec\nn,v", range(2000)),
        ("Rate: 220 bpm\ntime,min", EVEN),
        ("Sample rate: 3000\nmicros,v", np.round(EVEN * 1e6)),
        ("Time (mm:ss.ssss),v", [f"'{int(t // 60)}:{t % 60:07.4f}'" for t in 59.5 + EVEN]),
    ],
    ids=range(13),
)
def test_times_in_any_unit(tmp_path, heading, stamps):
    values, origin = read(tmp_path, table(EVEN, stamps, heading))
    assert (origin.rate, origin.channels) == (2000, 1)
    np.testing.assert_allclose(values, sound(EVEN), atol=1e-6)


HEART = synth.to_samples(synth.heart(6.0, 90).signal)


@pytest.mark.parametrize("stated", [100, 16000])
def test_a_true_rate_overrules_a_header(tmp_path, cli, stated):
    soundfile.write(path := tmp_path / "a.wav", HEART, stated)
    audio = read_audio(path, true_rate=4000)
    assert (audio.samples.tolist(), audio.warnings) == (HEART.tolist(), ())
    result = json.loads(cli("analyze", path, "--true-rate", 4000, "--json")[1])
    assert (result["duration_s"], round(result["heart_rate_bpm"] / 3)) == (6, 30)
    assert cli("denoise", path, tmp_path / "b.wav", "--true-rate", 4000)[0] == 0
    assert soundfile.info(tmp_path / "b.wav").samplerate == 4000
    for wrong in (0, 199, np.nan):
        with pytest.raises(StethosError, match="outside the limits"):
            read_audio(path, true_rate=wrong)


def test_every_command_that_reads_a_recording_takes_a_true_rate():
    commands = typer.main.get_command(application()).commands
    commands["vectors"] = commands["vectors"].commands["write"]
    options = {name: {p.opts[0] for p in each.params} for name, each in commands.items()}
    assert {name for name in commands if "--true-rate" in options[name]} >= {
        *("analyze", "denoise", "listen", "live", "lung", "profile", "ranges", "vectors", "verify")
    }


@pytest.mark.parametrize("rate", [200, 333, 500])
def test_a_low_rate_gives_a_heart_rate_but_rules_out_no_murmur(rate):
    slow = soxr.resample(HEART, 4000, rate)
    result = analyze(Audio.from_array(slow, rate))
    assert result.heart_rate_bpm == pytest.approx(90, abs=2)
    assert result.murmur.verdict == "unknown"
    assert f"{rate} Hz is too low" in result.murmur.reason
    stream = Stream(rate)
    stream.push(slow)
    assert stream.finish().murmur == result.murmur


@pytest.mark.parametrize(
    "text",
    [
        "0.5\t0.6\tS1\n\\\t20.0\t400.0\n0.6\t0.8\tsystole\n0.8\t0.9\tS2\n0.9\t1.2\tdiastole\n",
        "0,5\t0,6\t1\n\\\t20,0\t400,0\n0,6\t0,8\t2\n0,8\t0,9\t3\n0,9\t1,2\t4\n",
        "start,end,label\n0.5,0.6,first sound\n0.6,0.8, Sys\n0.8,0.9,s2\n0.9,1.2,DIASTOLIC\n",
        "Patient 12, site 3 of 5\nstart,end,S\n0.5,0.6,1\n0.6,0.8,2\n0.8,0.9,3\n0.9,1.2,4\n",
        '"0,5";"0,6";"S 1"\n"0,6";"0,8";"2"\n"0,8";"0,9";"(S2"\n"0,9";"1,2";"dia"\n',
    ],
    ids=range(5),
)
def test_states_may_be_names(tmp_path, text):
    (path := tmp_path / "a.txt").write_text(text)
    wanted = [[0.5, 0.6, 1], [0.6, 0.8, 2], [0.8, 0.9, 3], [0.9, 1.2, 4]]
    assert (read_states(path).tolist(), read_onsets(path).tolist()) == (wanted, [0.5])


def test_labels_without_names_are_onsets(tmp_path):
    (path := tmp_path / "a.txt").write_text("0.500000\t0.600000\t\n1.250000\t1.250000\t\n")
    assert read_onsets(path).tolist() == [0.5, 1.25]


@pytest.mark.parametrize(
    "first",
    [
        "0.1\t0.2\tcough",
        "0.1\tNaN\tS2",
        "about 0.1\t0.2\tS2",
        "about 0.1,0.2,S2",
        "S2,0.1,0.2",
        "from 0.1,to 0.2,3",
    ],
)
def test_a_row_that_is_no_state_is_refused_by_line(tmp_path, first):
    (path := tmp_path / "a.txt").write_text(f"{first}\n0.5\t0.6\tS1\n")
    with pytest.raises(StethosError, match=r"line 1 is not .*systole"):
        read_onsets(path)
