import numpy as np
import pytest
import scipy
from support import float_and_fixed, snr_db

from stethos.codegen.stages.decimate import DECIMATE
from stethos.fixedpoint import decimate as fixed
from stethos.reference import RATE, decimate
from stethos.reference.segment.paper.envelope import details


def test_the_half_band_filter_keeps_its_band_and_stops_what_would_alias():
    hz, response = scipy.signal.freqz(decimate.HALF_BAND, fs=RATE)
    decibels = 20 * np.log10(np.abs(response))
    assert np.abs(decibels[hz <= 700]).max() < 0.1
    assert decibels[hz >= 1300].max() < -40


def test_a_tone_comes_out_late_by_the_stated_lag():
    tone = np.sin(2 * np.pi * 210 * np.arange(801) / RATE)
    halved = decimate.decimate(tone)
    assert len(halved) == 400
    np.testing.assert_allclose(halved[20 + decimate.LAG :], tone[40:790:2], atol=0.005)


@pytest.mark.parametrize(
    "taps", [decimate.HALF_BAND, details.approximation_taps(), details.detail_taps()]
)
def test_each_filter_meets_the_kernels_limits(taps):
    assert len(taps) <= fixed.MAX_TAPS
    assert np.abs(taps).sum() < 1.99


@pytest.mark.parametrize(("peak", "least_db"), [(32767, 80), (2, 50)])
def test_fixed_is_close_to_float(peak, least_db):
    samples = np.random.default_rng(0).integers(-peak, peak + 1, 2000)
    assert snr_db(*float_and_fixed(DECIMATE, samples)) > least_db
