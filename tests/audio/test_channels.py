"""A channel that is a sound is chosen, and a signal that is none gets a warning."""

import numpy as np
import pytest
import pywt
import soundfile
import soxr

from stethos import Audio, StethosError, lung, read_audio
from stethos.reference import synth

HEART = synth.to_samples(synth.heart(8.0).signal) / 32768
BREATH = synth.to_samples(synth.breath(8.0)) / 32768
TIME = np.arange(len(HEART)) / 4000
ECG = np.resize(soxr.resample(pywt.data.ecg() / 400, 360, 4000), len(HEART))
"""A real one, which PyWavelets ships."""

OTHERS = {
    "ECG": ECG,
    "inverted ECG with hum": 0.03 * np.sin(2 * np.pi * 50 * TIME) - ECG,
    "pulse wave": 0.5 * np.sin(np.pi * 1.2 * TIME) ** 8,
    "belt": 0.5 * np.sin(2 * np.pi * TIME / 4),
}


@pytest.mark.parametrize("other", OTHERS)
def test_what_is_no_sound_is_passed_over_and_warned_of(other):
    for channel in (1, 2):
        frames = np.roll(np.c_[HEART / 8, OTHERS[other]], channel - 1, axis=1)
        audio = Audio.from_array(frames)
        assert (audio.channel, len(audio.warnings)) == (channel, 1)
    (warning,) = Audio.from_array(OTHERS[other]).warnings
    assert "ECG" in warning or "no sound" in warning


def test_lung_takes_the_channel_that_holds_breath(tmp_path, cli):
    soundfile.write(path := tmp_path / "a.wav", np.c_[ECG, HEART, (BREATH + HEART) / 4], 4000)
    assert (read_audio(path).channel, lung(path).audio.channel) == (2, 3)
    assert "using channel 3 of 3" in cli("lung", path, tmp_path / "b.wav")[2]
    with pytest.raises(StethosError, match="'heart' or 'breath'"):
        read_audio(path, prefer="lung")


@pytest.mark.parametrize(
    ("names", "heart", "breath"),
    [
        ("ECG_II,chest", 2, 2),
        ("heart_rate,mic", 2, 2),
        ("ambient mic,steth", 2, 2),
        ("Resp,lung sound,PCG", 3, 2),
    ],
)
def test_names_come_before_content(tmp_path, names, heart, breath):
    columns = np.tile(HEART[:2000, None], names.count(",") + 1)
    np.savetxt(path := tmp_path / "a.csv", columns, "%.5f", ",", header=names, comments="")
    chosen = [read_audio(path, rate=4000, prefer=each).channel for each in ("heart", "breath")]
    assert chosen == [heart, breath]


def real(data, folder, count):
    paths = sorted((data / folder).glob("*.flac"))
    return [read_audio(path) for path in paths[:: len(paths) // count][:count]]


def test_real_sounds_get_no_warning_and_win_over_an_ecg(data):
    for folder in ("circor", "cinc", "exercise", "backs"):
        for audio in real(data, folder, 10):
            assert not [w for w in audio.warnings if "ECG" in w or "is no sound:" in w]
            frames = np.c_[np.resize(ECG, len(audio.samples)), audio.samples / 32768]
            assert Audio.from_array(frames).channel == 2, audio.name
