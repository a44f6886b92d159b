"""Bytes that arrive in pieces give the samples that the same bytes give in a file."""

import io
import itertools
import struct
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from live_kit import frames, heart

from stethos import StethosError
from stethos._audio.files import open_origin
from stethos._audio.origin import Origin
from stethos._audio.timing import Rates
from stethos._live import decoding, receiver
from stethos._live.frames import Frame, FrameReader
from stethos._live.recorder import Recorder
from stethos._live.sources import Source

X = heart(2.0) + np.random.default_rng(0).integers(-20, 20, 8000).astype(np.int16)


@pytest.fixture(autouse=True)
def hasty(monkeypatch):
    """The form is decided from the first chunks, so that most of the data comes after them."""
    monkeypatch.setattr(decoding, "SURVEY_S", -1)
    monkeypatch.setattr(decoding, "PATIENCE_S", -1)


def decode(data, rate=None, encoding=None, *, is_port=False, midway=False):
    """The origin, its frames in counts, and what the device said."""
    first, said = max(len(data) // 4, 2100), []
    chunks = [data[:first], b"", *(data[at : at + 997] for at in range(first, len(data), 997))]
    decoder = decoding.Decoder("device", Rates(rate), encoding, is_port, said.append)
    arriving = decoder.open(iter(chunks), midway)
    return arriving.origin, np.concatenate(list(arriving.blocks)) * 32768, said


def text(form, kept=slice(None)):
    return "".join(form(n, int(X[n])) for n in np.arange(len(X))[kept].tolist()).encode()


def wav(subtype):
    soundfile.write(file := io.BytesIO(), X / 32768, 8000, subtype, format="WAV")
    return file.getvalue()


LOSSY = np.r_[0:3000, 3002:5000, 5400:8000]
PACKETS = [f"{n // 20 % 256}: {' '.join(map(str, X[n : n + 20]))}\n" for n in range(0, 8000, 20)]
FORMS = {
    "numbers": (text(lambda n, x: f"{x}\r\n"), 4000, None),
    "no last line end": (text(lambda n, x: f"{x}\n")[:-1], 4000, None),
    "one endless line": (text(lambda n, x: f"{x},"), 4000, None),
    "ADC counts": (text(lambda n, x: f">adc:{x // 16 + 2048}\n"), 4000, None),
    "wrong sign": (text(lambda n, x: f"{x % 65536}\n"), 4000, None),
    "volts": (
        text(lambda n, x: f"{n / 4000:.5f};{1.65 + x / 3e4:.4f}\n".replace(".", ",")),
        None,
        None,
    ),
    "UTF-16": (text(lambda n, x: f"{x}\n").decode().encode("utf-16"), 4000, None),
    "two channels": (b"a,pcg\n" + text(lambda n, x: f"{n % 7},{x}\n"), 4000, None),
    "lost lines": (b"time_us,adc\n" + text(lambda n, x: f"{250 * n},{x}\n", LOSSY), None, None),
    "held up": (
        b"time_us,adc\n" + text(lambda n, x: f"{250 * (5200 if 5000 < n < 5200 else n)},{x}\n"),
        None,
        None,
    ),
    "lost packets": ("".join(PACKETS[:250] + PACKETS[255:]).encode(), 4000, None),
    "reported drops": (
        text(lambda n, x: "--- 80 samples dropped ---\n" * (n == 6000) + f"mic: {x}\n"),
        4000,
        None,
    ),
    "raw": (X.astype("<i2").tobytes(), 4000, None),
    "raw of another width": ((X.astype("<i4") * 60001).tobytes(), 4000, None),
    "raw stereo floats": (np.column_stack([X, X[::-1]]).astype(">f4").tobytes(), 4000, "f32be:2"),
    "WAV with a tag": (wav("PCM_24") + b"LIST\4\0\0\0INFO", None, None),
    "WAV of no length": (wav("PCM_16")[:40] + bytes(4) + wav("PCM_16")[44:], None, None),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read_as_in_a_file(form, tmp_path):
    data, rate, encoding = FORMS[form]
    (file := tmp_path / "capture").write_bytes(data)
    wanted = open_origin(str(file), rate, encoding)
    origin, samples, _ = decode(data, rate, encoding)
    assert (origin.rate, origin.subtype, origin.gain) == (wanted.rate, wanted.subtype, wanted.gain)
    assert np.array_equal(np.nan_to_num(samples), np.concatenate(list(wanted.blocks())) * 32768)
    lost = {"lost lines": 400, "lost packets": 100, "reported drops": 80}.get(form, 0)
    assert np.isnan(samples).sum() == lost


def test_a_port_may_start_and_end_in_the_middle_of_a_line():
    data = text(lambda n, x: f"{10**6 + 250 * n},{x}\n" + "battery low\n" * (n == 7000))
    _, samples, said = decode(data[4:-2], is_port=True, midway=True)
    assert np.array_equal(samples[:, 0], X[1:-1])
    assert said == ["battery low"]


@pytest.mark.parametrize(
    ("encoding", "values"), [("s16le", X), ("f32le", (X / 32768).astype("<f4"))]
)
def test_raw_samples_on_a_port_are_found_again_after_a_lost_byte(encoding, values):
    data = values.tobytes()
    data = data[1 : len(data) // 3] + data[len(data) // 3 + 1 :]
    _, samples, said = decode(data, 4000, encoding, is_port=True, midway=True)
    assert np.array_equal(samples[:2000, 0], X[1:2001])
    assert np.array_equal(samples[-1000:, 0], X[-1000:])
    assert "bytes were lost" in said[0]


def test_lost_and_damaged_frames_become_gaps_of_their_own_length():
    sent = list(frames(X, counter=2**32 - 1000))
    sent[50] = sent[50][:30] + b"?" + sent[50][31:]
    sent[70] = sent[70][:-9]
    sent[100:103] = [b"heart rate: 96\r\n"]
    origin, samples, said = decode(b"boot:0x13\n" + b"".join(sent)[5:], is_port=True)
    wanted = X.astype(float)
    wanted[2000:2040] = wanted[2800:2840] = wanted[4000:4120] = np.nan
    assert np.array_equal(samples[:, 0], wanted[40:], equal_nan=True)
    assert (origin.rate, said) == (4000, ["boot:0x13", "heart rate: 96"])


def test_a_device_slower_than_it_states_gets_a_warning(monkeypatch):
    clock = itertools.count(step=0.0125)
    monkeypatch.setattr(receiver, "time", SimpleNamespace(monotonic=lambda: next(clock)))

    class Slow(Source):
        def connections(self, say):
            yield decoding.Decoder("device", Rates(), None, True, say).open(frames(np.tile(X, 5)))

    reading = receiver.Receiver(Slow("device"), None)
    events = (reading.events.get() for _ in itertools.count())
    notices = [
        event.text
        for event in itertools.takewhile(lambda each: not isinstance(each, receiver.Ended), events)
        if isinstance(event, receiver.Notice)
    ]
    assert [text.split(";")[0] for text in notices] == [
        "3200 samples arrive in a second, and not 4000"
    ]
    assert reading.arriving_hz == 3200


def test_a_board_that_is_reset_leaves_the_longest_gap():
    _, samples, _ = decode(b"".join([*frames(X), *frames(X)]))
    assert np.isnan(samples).sum() == decoding.LONGEST_GAP_S * 4000


@given(st.binary(max_size=40), st.integers(1, 200))
def test_no_bytes_between_frames_hide_one(junk, size):
    data, reader = (b"\xf5\x53" + junk).join(frames(X[:2400])), FrameReader("device")
    found = [each for at in range(0, len(data), size) for each in reader.read(data[at : at + size])]
    found += reader.read(bytes(5000))
    assert [each.counter for each in found if isinstance(each, Frame)] == list(range(0, 2400, 40))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"".join(frames(X, version=2)), "frames of version 2"),
        (b"".join([*frames(X), *frames(X, 8000)]), "changed its rate"),
        (b"".join(frames(X, rate=7)), "outside the limits"),
        (X.tobytes(), "check --baud, or for raw PCM give --rate"),
        (FORMS["numbers"][0], "give --rate"),
        (b"fLaC" + X.tobytes(), "cannot be read as it arrives"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_is_refused(data, cause):
    with pytest.raises(StethosError, match=f"device: .*{cause}"):
        decode(data, is_port=True)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "PCM_32", "FLOAT"])
def test_the_recording_is_whole_after_every_block(subtype, tmp_path):
    path, x = tmp_path / "out.wav", X[:99, None] / 32768
    recorder = Recorder(path, Origin("device", 4000, 1, list, subtype))
    for end in (33, 66, 99):
        recorder.write(x[end - 33 : end])
        assert np.array_equal(soundfile.read(path, always_2d=True)[0], x[:end])
        assert struct.unpack_from("<I", path.read_bytes(), 4) == (path.stat().st_size - 8,)
    assert soundfile.info(path).subtype == subtype

    pieces, before = recorder.snapshot(), path.read_bytes()
    header = next(pieces)
    recorder.write(x)
    assert header + b"".join(pieces) == before

    recorder.write(np.array([[300.0], [np.nan]]))
    recorder.close()
    assert soundfile.read(path)[0].tolist() == [*x[:, 0], *x[:, 0], 300, 0]
