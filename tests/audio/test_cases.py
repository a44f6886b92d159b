"""One real recording, as users' tools deliver it: 8 s at 131 bpm, with a murmur."""

import json

import numpy as np
import pytest
from support import snr_db

from stethos import analyze, read_audio
from stethos._onsets import read_onsets


@pytest.fixture
def cases(data):
    return data.parent / "cases"


@pytest.mark.parametrize(
    ("name", "options", "channel"),
    [
        ("lab.edf", [], 2),
        ("lab.edf", ["--rate", 1000], 2),
        ("lab.mat", [], 1),
        ("lab.mat", ["--rate", 8000], 1),
        ("lab_4000_hz.npy", ["--rate", 4000], 1),
        ("ecg_beside.wav", [], 2),
        ("loop_slows.csv", [], 1),
        ("loop_slows.csv", ["--rate", 4000], 1),
        ("minutes.txt", [], 1),
        ("really_11025_hz.wav", ["--true-rate", 11025], 1),
    ],
)
def test_each_gives_what_the_plain_file_gives(cases, cli, name, options, channel):
    status, out, _ = cli("analyze", cases / name, "--json", *options)
    result = json.loads(out)
    assert (status, result["channel"], result["murmur"]["verdict"]) == (0, channel, "present")
    assert result["duration_s"] == pytest.approx(8, abs=0.001)
    assert result["heart_rate_bpm"] == pytest.approx(131, abs=1)


def test_a_loop_that_slows_gives_the_same_waveform(cases):
    plain, slowed = (read_audio(cases / name) for name in ("plain.wav", "loop_slows.csv"))
    seconds = [np.array_split(each.samples[:31990] / 1.0, 8) for each in (plain, slowed)]
    assert np.median(list(map(snr_db, *seconds))) > 25
    assert not [warning for warning in slowed.warnings if "gap" in warning]


def test_the_ecg_gets_a_warning(cases):
    assert "looks like an ECG" in read_audio(cases / "ecg_beside.wav", channel=1).warnings[0]


def test_low_rates_keep_the_heart_rate_and_do_not_deny_the_murmur(cases):
    fetal, faster = (analyze(cases / f"slow_{rate}_hz.wav") for rate in (333, 500))
    assert [fetal.heart_rate_bpm, faster.heart_rate_bpm] == pytest.approx([131, 131], abs=1)
    assert (fetal.murmur.verdict, faster.murmur.verdict) == ("unknown", "present")


def test_labels_from_audacity(cases):
    onsets = read_onsets(cases / "audacity_labels.txt")
    assert (len(onsets), onsets[0], onsets[-1]) == (17, 0.28, 7.64)
