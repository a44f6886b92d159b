import numpy as np
import pywt
from support import float_and_fixed, snr_db

from stethos.board_sim.signals import demo_recording
from stethos.codegen.stages.paper.envelope import DETAILS
from stethos.reference.segment.paper.envelope import details


def test_the_approximation_is_that_of_pywavelets():
    x = np.random.default_rng(0).standard_normal(1024)
    theirs = pywt.wavedec(x, "db6", mode="zero", level=3)[0] / 8**0.5
    np.testing.assert_allclose(details.approximation(x), theirs[:128], atol=1e-12)


def test_the_details_are_the_two_levels_that_pywavelets_rebuilds():
    x = np.random.default_rng(0).standard_normal(512)
    _, fifth, fourth = pywt.mra(x, "db6", level=2, transform="swt")
    ours = details.details(np.tile(x, 2))[-len(x) :]
    assert snr_db(np.roll(fourth + fifth, details.REACH), ours) > 50


def test_fixed_is_close_to_float():
    assert snr_db(*float_and_fixed(DETAILS, demo_recording(2.0))) > 70
