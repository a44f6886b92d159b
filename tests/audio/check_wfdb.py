"""Our reader of WFDB records, against records that the `wfdb` package writes and reads."""

import numpy as np
import pytest
import wfdb

from stethos import read_audio
from stethos._audio.files import open_origin
from stethos.reference import synth

HEART = synth.to_samples(synth.heart(10.0).signal) / 32768
ECG = np.exp(-(((np.arange(len(HEART)) % 3200 - 400) / 50) ** 2))
BITS = {"80": 8, "212": 12, "16": 16, "24": 24, "32": 32, "508": 8, "516": 16, "524": 24}


def ours(path, channel, bits):
    origin = open_origin(str(path), None, None, channel=channel)
    return np.concatenate(list(origin.channel(channel))) * 2 ** (bits - 1), origin.rate


def write(folder, formats, rate=4000, **signals):
    names = ["ECG", "PCG"]
    wfdb.wrsamp("r", rate, ["mV"] * 2, names, fmt=formats, write_dir=str(folder), **signals)
    return folder / "r"


@pytest.mark.parametrize("formats", [*([each] * 2 for each in BITS), ["212", "16"]], ids=str)
def test_every_format_that_it_writes(tmp_path, formats):
    path = write(tmp_path, formats, p_signal=np.c_[ECG, HEART][:-1])
    theirs = wfdb.rdrecord(str(path), physical=False).d_signal
    for channel, stored in enumerate(formats, 1):
        values, rate = ours(path, channel, BITS[stored])
        assert (rate, np.ptp(values - theirs[:, channel - 1])) == (4000, 0)
    assert read_audio(path).channel == 2


@pytest.mark.parametrize("stored", BITS)
@pytest.mark.parametrize("share", [0, -0.7, 0.7])
def test_missing_samples_at_any_baseline(tmp_path, stored, share):
    half = 2 ** (BITS[stored] - 1)
    signals = np.c_[ECG, HEART + 0.02 * np.sin(np.arange(len(HEART)))]
    signals[6000:6800, 1] = np.nan
    scale = {"adc_gain": [half / 4] * 2, "baseline": [round(share * half)] * 2}
    path = write(tmp_path, [stored] * 2, p_signal=signals, **scale)
    theirs = np.nan_to_num(wfdb.rdrecord(str(path)).p_signal[:, 1])
    np.testing.assert_allclose(ours(path, 2, BITS[stored])[0], theirs * half / 4, atol=1e-6)
    assert not [warning for warning in read_audio(path).warnings if "clipping" in warning]


@pytest.mark.parametrize(("stored", "per_frame"), [("16", [25, 200]), ("212", [1, 125])])
def test_many_samples_to_a_frame(tmp_path, stored, per_frame):
    signals = [ECG[:: per_frame[1] // per_frame[0]], HEART]
    rate = 4000 / per_frame[1]
    path = write(tmp_path, [stored] * 2, rate, e_p_signal=signals, samps_per_frame=per_frame)
    theirs = wfdb.rdrecord(str(path), physical=False, smooth_frames=False).e_d_signal[1]
    values, rate = ours(path, 2, BITS[stored])
    assert (rate, np.ptp(values - theirs)) == (4000, 0)
