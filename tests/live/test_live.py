"""The command `stethos live`. check_page.py tests its page in a browser."""

import json
import os
import signal
import sys
import time
import wave
from contextlib import closing
from itertools import islice

import numpy as np
import pytest
import soundfile
from live_kit import Device, frames, heart, live, wait_for

from stethos import Stream
from stethos._live.monitor import Monitor
from stethos._live.receiver import Notice
from stethos._live.sources import open_source

X = heart()


@pytest.fixture
def piped(cli, monkeypatch, tmp_path):
    """Runs a command with these bytes as its standard input, and gives its lines of JSON."""

    def run(data, *arguments):
        (file := tmp_path / "input").write_bytes(data)
        with file.open() as stream:
            monkeypatch.setattr(sys, "stdin", stream)
            status, out, error = cli(*arguments, "-", "--json")
        assert status == 0, error
        return list(map(json.loads, out.splitlines()))

    return run


def recorded(path):
    """By a reader that believes the header."""
    with wave.open(str(path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (np.column_stack([0 * X, X]).tobytes(), ["--rate", 4000, "--encoding", "s16le:2"]),
        ("".join(f"{x // 16 + 2048}\n" for x in X).encode(), ["--rate", 4000]),
        ("".join(f"{165 + x / 128}\n" for x in heart(rate=2000)).encode(), ["--rate", 2000]),
    ],
    ids=["raw", "counts", "beyond full scale"],
)
def test_json_has_a_line_each_second_and_then_what_analyze_gives(piped, data, options):
    *seconds, last = piped(data, "live", "--no-page", *options)
    assert [last] == piped(data, "analyze", *options)
    assert len(seconds) in (9, 10)  # A resampler still holds the end of the last.
    assert [round(line["time_s"]) for line in seconds[:9]] == list(range(1, 10))
    assert seconds[0]["heart_rate_bpm"] is None
    assert seconds[-1]["heart_rate_bpm"] == pytest.approx(96, abs=2)
    assert (seconds[-1]["heart"]["heard"], seconds[-1]["rhythm"]["verdict"]) == (True, "regular")
    assert not any(line["status"]["clipping"] for line in seconds)


def test_a_signal_that_is_no_sound_gets_a_warning_while_it_arrives(tmp_path):
    soundfile.write(file := tmp_path / "pulse.wav", 0.5 * np.sin(np.arange(32000) / 400), 4000)
    source = open_source(str(file), 1, None, None)
    source.stopping.wait = lambda seconds: False  # It is played without pauses.
    with closing(Monitor(source, Stream)) as monitor:
        notices = [event.text for event in monitor.events() if isinstance(event, Notice)]
    assert sum("no sound" in text for text in notices) == 1


def test_a_file_is_played_at_its_own_pace(cli, tmp_path):
    soundfile.write(file := tmp_path / "heart.flac", X[:4400], 4000)
    started = time.monotonic()
    status, out, _ = cli("live", file, "--no-page", "--record", tmp_path / "out.wav")
    assert time.monotonic() - started > 1.1
    first, rest = out.split("\n", 1)
    assert (status, first[:6], rest) == (0, "0:01  ", cli("analyze", file)[1])
    assert np.array_equal(recorded(tmp_path / "out.wav"), X[:4400])


@pytest.mark.exhaustive
def test_a_kill_leaves_a_whole_recording(tmp_path):
    with live("-", "--rate", 4000, "--no-page", "--record", tmp_path / "out.wav") as running:
        running.input.write(X[:12000].tobytes())
        running.input.flush()
        running.wait_for_line(time_s=3)
        running.end(signal.SIGKILL)
    assert np.array_equal(recorded(tmp_path / "out.wav"), X[:12000])


def test_an_unplugged_device_is_reported_and_picked_up_again(cli, tmp_path):
    device, out = Device(tmp_path / "port"), tmp_path / "out.wav"
    with live(device.path, "--record", out) as running:
        assert running.address
        device.send(b"\x1b[2Jhello\nhello\n" + b"".join(frames(X)))
        assert running.wait_for_line(time_s=10)["heart_rate_bpm"] == pytest.approx(96, abs=2)
        device.unplug()
        assert running.wait_for_line(connection="unplugged")["heart_rate_bpm"] is None
        device.plug()
        sent = frames(np.tile(X, 100))
        wait_for(lambda: device.send(next(sent)) or running.said("is back"))
        assert running.end() == 0
        device.unplug()
    assert running.said("unplugged")
    assert running.said("port: hello")
    assert not running.said("\x1b")
    samples = recorded(out)
    assert np.array_equal(samples[:40000], X)
    assert not samples[40000:44000].any()
    assert samples[-40:].any()
    analysis = json.loads(cli("analyze", out, "--json")[1])
    assert running.lines[-1] == analysis | {"file": str(device.path)}


@pytest.mark.exhaustive
def test_a_board_that_prints_may_be_unplugged_before_and_after_its_first_samples(tmp_path):
    device, out = Device(tmp_path / "port"), tmp_path / "out.wav"
    lines = (f"{250 * n},{x}\r\n".encode() for n, x in enumerate(np.tile(X, 30).tolist()))
    pieces = iter(lambda: b"".join(islice(lines, 40)), b"")
    with live(device.path, "--record", out) as running:
        assert running.address
        device.unplug()
        wait_for(lambda: running.said("unplugged"))
        for sign in (lambda: len(running.lines) > 1, lambda: running.said("is back")):
            device.plug()
            with device.sending(pieces):
                wait_for(sign)
            device.unplug()
        assert running.end() == 0
    assert running.lines[0]["rate_hz"] == 4000
    assert running.lines[1]["arriving_hz"] > 2000
    assert recorded(out)[:4000].tobytes() in np.tile(X, 2).tobytes()
    assert running.lines[-1]["lost_s"] > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--no-page"], "captured by the page"),
        (["/dev/no-such-port"], "/dev/no-such-port: cannot open the port: No such file"),
        ([os.devnull], "cannot open the port"),
        (["missing.wav"], "missing.wav: cannot read"),
        (["in.wav", "--record", "in.wav"], "same file as the input"),
        (["in.wav", "--record", "out.mp3"], "must be .wav"),
        (["in.wav", "--record", "no/out.wav"], "no/out.wav: cannot write"),
        (["in.wav", "--no-page", "--channel", "2"], "has no channel 2"),
        (["-", "--encoding", "s17"], "unknown encoding"),
    ],
)
def test_bad_input_gets_a_clear_error(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", X, 4000)
    status, out, error = cli("live", "--no-browser", *arguments)
    assert (status, out) == (2, "")
    assert cause in error
    assert len(soundfile.read("in.wav")[0]) == len(X)
