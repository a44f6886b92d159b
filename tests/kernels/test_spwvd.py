import numpy as np
import pytest
from scipy.signal import get_window
from support import float_and_fixed, snr_db

from stethos.codegen.stages.paper.spwvd import SPWVD, SPWVD_BANDS
from stethos.reference import RATE, spwvd, synth
from stethos.reference.murmur.paper import spwvd_bands

TIME = np.arange(2000) / RATE


def tones(*hertz, amplitude=8000):
    return np.round(amplitude * sum(np.sin(2 * np.pi * hz * TIME) for hz in hertz)).astype(np.int16)


def test_against_the_direct_sum():
    z = np.random.default_rng(0).standard_normal((200, 2)) @ [1, 1j]
    h, g = get_window("hann", 64)[1:], get_window("hann", 32)[1:]
    centre = len(z) - 1 - 46
    wanted = [
        sum(
            h[m + 31]
            * g[t + 15]
            * z[centre + t + m]
            * z[centre + t - m].conjugate()
            * np.exp(-4j * np.pi * m * hz / 2000)
            for m in range(-31, 32)
            for t in range(-15, 16)
        )
        for hz in 15.625 * np.arange(64)
    ]
    np.testing.assert_allclose(spwvd.spwvd(z)[-1], np.array(wanted) / g.sum(), atol=1e-9)


@pytest.mark.parametrize("hz", [125, 250, 500, 687.5, 875])
def test_a_tone_is_where_it_belongs(hz):
    for distribution in float_and_fixed(SPWVD, tones(hz)):
        assert (distribution[10:].argmax(axis=1) * 15.625 == hz).all()


def test_smoothing_removes_the_cross_term_of_two_tones():
    _, distribution = float_and_fixed(SPWVD, tones(250, 625))
    assert np.abs(distribution[10:, 28]).max() < 0.01 * distribution[10:, [16, 40]].min()


@pytest.mark.parametrize("peak_dbfs", [0, -40, -80])
def test_precision_does_not_depend_on_level(peak_dbfs):
    samples = synth.to_samples(synth.heart(1.5, murmurs=["holosystolic"]).signal, peak_dbfs)
    assert snr_db(*float_and_fixed(SPWVD, samples)) > 45


def test_band_levels_place_a_burst_in_time_and_pitch():
    burst = (tones(350) * np.exp(-(((TIME - 0.25) / 0.01) ** 2))).astype(np.int16)
    for levels in float_and_fixed(SPWVD_BANDS, burst):
        power = 2.0**levels
        assert power.sum(axis=0).argmax() == 7  # 297 to 391 Hz
        centres = 40 * np.arange(len(power)) - spwvd_bands.LAG + 20
        assert np.average(centres, weights=power[:, 7]) == pytest.approx(1000, abs=3)
