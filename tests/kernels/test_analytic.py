import numpy as np
import pytest
from support import assert_bit_exact, float_and_fixed, snr_db

from stethos.codegen.stages.paper.spwvd import ANALYTIC
from stethos.fixedpoint import analytic as fixed
from stethos.reference import RATE, analytic


@pytest.mark.parametrize("hz", [220, 500, 780])
def test_a_tone_becomes_a_delayed_phasor(hz):
    time = np.arange(2000)
    got = analytic.analytic(2 * np.cos(2 * np.pi * hz * time / RATE))
    wanted = np.exp(2j * np.pi * hz * (time[1::2] - 47.5) / RATE)
    assert snr_db(wanted[50:], got[50:]) > 45


def test_an_offset_leaves_nothing():
    assert not fixed.analytic(np.full(400, -32768))[50:].any()


def test_the_worst_signs_do_not_overflow():
    worst = np.where(fixed.TAPS_Q15 > 0, -32768, 32767).astype(np.int16).ravel()
    assert 2**29 < np.abs(fixed.analytic(worst.astype(np.int64))).max() < 1.5 * 2**30
    assert_bit_exact([ANALYTIC], worst)


def test_integers_follow_the_reference():
    noise = np.random.default_rng(0).integers(-3, 4, 2000).astype(np.int16)
    assert snr_db(*float_and_fixed(ANALYTIC, noise)) > 60
