import numpy as np
import pytest
from support import float_and_fixed

from stethos.codegen.stages.legacy.denoise import BAND_SNR
from stethos.reference import RATE
from stethos.reference.bands import band_levels
from stethos.reference.denoise.legacy import band_snr
from stethos.reference.stft import stft


def hiss(seconds, sigma):
    return np.random.default_rng(0).normal(0, sigma, round(seconds * RATE))


def levels(x):
    return band_levels(stft(x)) + band_snr.OFFSETS


def true_level(sigma):
    return np.log2(45 * sigma**2)  # The squares of the window sum to 45.


def test_the_offsets_and_spreads_describe_white_noise():
    measured = levels(hiss(60, 100))
    assert measured.mean(axis=0) == pytest.approx(true_level(100), abs=0.2)
    assert measured.std(axis=0) == pytest.approx(band_snr.SPREADS, rel=0.2)


@pytest.mark.parametrize(
    ("before", "after", "seconds"), [(30, 3000, 2.5), (3000, 30, 0.5), (0, 300, 2.5)]
)
def test_the_floors_follow_a_change_of_noise(before, after, seconds):
    floors = band_snr.noise_floors(levels(np.append(hiss(3, before), hiss(seconds, after))))
    assert np.median(floors[-1]) == pytest.approx(true_level(after), abs=0.7)


def test_only_short_bursts_are_beats():
    runs = np.repeat([0, 1, 0, 1, 0, 1, 0, 1], [5, 2, 5, 8, 5, 40, 5, 8]).astype(bool)
    assert np.flatnonzero(band_snr.beat_ends(runs)).tolist() == [20]


def test_a_burst_reads_its_height_above_the_noise():
    x = hiss(4, 100)
    x[3 * RATE :][:800] *= 8
    for snrs in float_and_fixed(BAND_SNR, np.round(x).astype(np.int16)):
        assert snrs[303:320, 6:].mean() == pytest.approx(6, abs=0.5)
        assert snrs[100:300, 6:].mean() < 0.7
