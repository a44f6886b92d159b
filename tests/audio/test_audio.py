"""The same sound gives the same samples however it was saved."""

import io
import struct
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile
import soxr
from support import snr_db

from stethos import Audio, StethosError, read_audio
from stethos.reference import synth

HEART = synth.to_samples(synth.heart(5.0).signal)
FLOATS = HEART / 32768


def saved(tmp_path, values, name="heart.wav", rate=4000, subtype=None, **options):
    soundfile.write(tmp_path / name, values, rate, subtype, **options)
    return tmp_path / name


def written(tmp_path, data, name="heart.wav"):
    (tmp_path / name).write_bytes(data)
    return tmp_path / name


def wav(data_length=HEART.nbytes, riff_length=None, before=b"", after=b""):
    body = b"WAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 1, 4000, 8000, 2, 16) + before
    body += b"data" + struct.pack("<I", data_length) + HEART.tobytes() + after
    return b"RIFF" + struct.pack("<I", len(body) if riff_length is None else riff_length) + body


def without_gain(audio):
    counts = audio.samples / 10 ** (audio.gain_db / 20)
    return counts - counts.mean() + HEART.mean()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.wav", {}),
        ("a.wav", {"subtype": "PCM_24"}),
        ("a.wav", {"subtype": "PCM_32"}),
        ("a.wav", {"subtype": "FLOAT"}),
        ("a.wav", {"subtype": "DOUBLE"}),
        ("a.wav", {"format": "WAVEX"}),
        ("a.wav", {"format": "RF64"}),
        ("cœur de Zoë.FLAC", {}),
        ("a.aiff", {}),
        ("really flac.raw", {"format": "FLAC"}),
    ],
)
def test_lossless_files_reach_the_firmware_unchanged(tmp_path, name, options):
    values = FLOATS if options.get("subtype") in ("FLOAT", "DOUBLE") else HEART
    audio = read_audio(
        saved(tmp_path, values, "made" + name[-5:], **options).rename(tmp_path / name)
    )
    assert np.array_equal(audio.samples, HEART)
    assert audio.to_json() == {"channel": 1, "gain_db": 0, "warnings": []}
    assert audio.duration_s == 5


@pytest.mark.parametrize("values", [HEART // 2000, HEART // 4 + 20000, np.full(9, -32768, "i2")])
def test_16_bits_at_4_khz_are_never_touched(tmp_path, values):
    assert np.array_equal(read_audio(saved(tmp_path, values)).samples, values)


@pytest.mark.parametrize(
    ("name", "rate", "subtype", "least_db"),
    [
        ("a.wav", 1000, None, 30),
        ("a.wav", 4000, "PCM_U8", 20),
        ("a.wav", 16125, None, 50),
        ("a.flac", 192000, None, 50),
        ("a.mp3", 44100, None, 20),
        ("a.ogg", 8000, None, 20),
    ],
)
def test_other_rates_and_lossy_files_stay_aligned(tmp_path, name, rate, subtype, least_db):
    audio = read_audio(saved(tmp_path, soxr.resample(FLOATS, 4000, rate), name, rate, subtype))
    assert (audio.rate, audio.duration_s, len(audio.warnings)) == (rate, 5, int(rate < 2000))
    assert snr_db(HEART.astype(float), without_gain(audio)) > least_db


@pytest.mark.parametrize("stated", [0, 1000, 1001, HEART.nbytes + 5000, 0xFFFFFFFF])
@pytest.mark.parametrize("riff_length", [None, 0, 36])
def test_a_wrong_length_loses_nothing(tmp_path, stated, riff_length):
    audio = read_audio(written(tmp_path, wav(stated, riff_length)))
    assert np.array_equal(audio.samples, HEART)
    assert "length is wrong" in audio.warnings[0]


@pytest.mark.parametrize("riff_length", [None, 0])
def test_notes_in_extra_chunks_are_not_sound(tmp_path, riff_length):
    note = b"note" + struct.pack("<I", 13) + b"data: patient\0"
    audio = read_audio(written(tmp_path, wav(riff_length=riff_length, before=note, after=note)))
    assert np.array_equal(audio.samples, HEART)
    assert not audio.warnings


def test_a_flac_that_was_cut_short_gives_what_it_has(tmp_path):
    data = saved(tmp_path, HEART, "a.flac").read_bytes()
    audio = read_audio(written(tmp_path, data[: len(data) * 3 // 4], "b.flac"))
    assert len(audio.samples) > len(HEART) / 2
    assert np.array_equal(audio.samples, HEART[: len(audio.samples)])
    assert "cut short" in audio.warnings[0]


def room(low_hz, high_hz):
    sound = synth.band_noise(len(HEART), low_hz, high_hz, np.random.default_rng(1))
    return synth.to_samples(sound * (1.2 + np.sin(np.arange(len(HEART)) / 900)), -1)


@pytest.mark.parametrize(
    "other",
    [
        0 * HEART,
        HEART // 300,
        room(100, 1500),
        room(25, 300),
        20000 * np.sin(np.arange(20000) / 13),
    ],
    ids=["silence", "crosstalk", "voices", "rumble", "hum"],
)
@pytest.mark.parametrize("channel", [1, 2])
def test_the_heart_is_found_on_either_channel(tmp_path, other, channel):
    frames = np.roll(np.c_[HEART, other.astype("i2")], channel - 1, axis=1)
    audio = read_audio(saved(tmp_path, frames))
    assert np.array_equal(audio.samples, HEART)
    assert f"channel {channel} of 2" in audio.warnings[0]


def test_an_inverted_channel_does_not_cancel_and_can_be_chosen(tmp_path):
    path = saved(tmp_path, np.c_[HEART, -HEART])
    assert np.array_equal(read_audio(path).samples, HEART)
    for name in (2, "2", "Right"):
        assert np.array_equal(read_audio(path, channel=name).samples, -HEART)
    for name in (0, 3, "top"):
        with pytest.raises(StethosError, match="has no channel"):
            read_audio(path, channel=name)


@pytest.mark.parametrize(
    ("encoding", "values"),
    [
        (None, HEART),
        ("s16be", HEART.astype(">i2")),
        ("f32le", FLOATS.astype("<f4")),
        ("s32le:2", np.c_[0 * HEART, HEART].astype("<i4") << 16),
    ],
)
def test_raw_pcm(tmp_path, encoding, values):
    path = written(tmp_path, values.tobytes(), "dump.bin")
    assert np.array_equal(read_audio(path, rate=4000, encoding=encoding).samples, HEART)


def test_quiet_raw_pcm_is_not_taken_for_utf_16(tmp_path):
    quiet = HEART // 1000 + 60
    assert np.array_equal(read_audio(written(tmp_path, quiet, "a.bin"), rate=4000).samples, quiet)


@pytest.mark.parametrize(
    ("data", "rate"),
    [(wav(0xFFFFFFFF), None), (HEART.tobytes(), 4000), ("\n".join(map(str, HEART)).encode(), 4000)],
    ids=["wav", "raw", "text"],
)
def test_standard_input(monkeypatch, data, rate):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert np.array_equal(read_audio("-", rate=rate).samples, HEART)


@pytest.mark.parametrize(("scale", "offset"), [(1e-4, 0), (1e-3, 0.4), (7, 0), (32768, 0)])
def test_levels_that_16_bits_cannot_hold_get_a_reported_gain(tmp_path, scale, offset):
    audio = read_audio(saved(tmp_path, FLOATS * scale + offset, subtype="DOUBLE"))
    assert f"{audio.gain_db:+} dB" in audio.warnings[0]
    assert snr_db(scale * (HEART - HEART.mean()), without_gain(audio) - HEART.mean()) > 40


def test_a_thump_does_not_set_the_gain():
    quiet = FLOATS * 1e-3
    quiet[:400] += 0.9 * np.exp(-np.arange(400) / 40)
    assert np.abs(Audio.from_array(quiet).samples[4000:]).max() in range(2048, 16384)


def test_an_offset_does_not_ring_when_resampled():
    audio = Audio.from_array(np.full(16125, 12000), 16125)
    assert set(audio.samples) == {12000}


@pytest.mark.parametrize(("rate", "offset"), [(4000, 0), (4000, 0.1), (192000, 0)])
def test_clipping_and_gaps_are_reported(rate, offset):
    sound = soxr.resample(FLOATS, 4000, rate) + offset
    for rail in (1, 0.6):
        assert "clipping" in Audio.from_array((4 * sound).clip(-rail, rail), rate).warnings[0]
    sound[rate : rate + rate // 4] = sound[3 * rate : 3 * rate + rate // 4] = 0
    assert Audio.from_array(sound, rate).warnings == (
        "2 gaps of zeros, 0.50 s in all, from 1.00 s",
    )


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.wav", b"", "is empty"),
        ("a.wav", b"Dear colleague,\n", "not a sound file"),
        ("a.txt", b"Dear colleague,\nsee page 2.\n", "not a sound file"),
        ("a.png", b"\x89PNG" + bytes(range(256)), "not a sound file"),
        ("a.wav", wav()[:30], "not a sound file"),
        ("a.wav", wav(0)[:44], "no samples"),
        ("a.raw", HEART.tobytes(), "give --rate"),
    ],
    ids=range(7),
)
def test_bad_files_are_named_with_the_cause(tmp_path, name, data, cause):
    with pytest.raises(StethosError, match=f"{name}: .*{cause}"):
        read_audio(written(tmp_path, data, name))


def test_limits_and_nan(tmp_path):
    with pytest.raises(StethosError, match="NaN"):
        read_audio(saved(tmp_path, np.r_[FLOATS, np.nan], subtype="FLOAT"))
    with pytest.raises(StethosError, match="199 Hz is outside"):
        read_audio(saved(tmp_path, HEART, rate=199))
    with pytest.raises(StethosError, match="the limit is 32"):
        read_audio(saved(tmp_path, np.zeros((10, 33))))
    with (tmp_path / "long.raw").open("wb") as sparse:
        sparse.truncate(25 * 3600 * 1000)
    with pytest.raises(StethosError, match="limit of 24 hours"):
        read_audio(tmp_path / "long.raw", rate=1000, encoding="s8")


def test_reading_holds_less_than_the_file(tmp_path):
    path = saved(tmp_path, np.tile(HEART, 250), rate=48000)
    tracemalloc.start()
    read_audio(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size * 0.7
