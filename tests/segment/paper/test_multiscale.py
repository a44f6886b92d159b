import numpy as np
import pytest
from support import float_and_fixed, snr_db

from stethos.board_sim.signals import demo_recording
from stethos.codegen.stages.paper.segment import MULTISCALE
from stethos.reference import swt
from stethos.reference.segment.paper import multiscale


def transform(x):
    return swt.swt(x, swt.filters(multiscale.WAVELET), multiscale.LEVELS)


def test_a_step_peaks_at_the_same_sample_in_every_level():
    step = np.repeat([0.0, 1.0], [100, 400])
    assert len(set(np.abs(multiscale.aligned(transform(step))).argmax(axis=1))) == 1


def test_rectifying_keeps_one_of_the_two_edges():
    step = np.repeat([0.0, 100.0], [100, 400])
    rise, fall = (multiscale.multiscale_product(transform(x)).max() for x in (step, -step))
    assert fall > 40 and rise < 5


@pytest.mark.parametrize(("divisor", "least_db"), [(1, 50), (500, 35)])
def test_fixed_is_close_to_float(divisor, least_db):
    assert snr_db(*float_and_fixed(MULTISCALE, demo_recording(2.0) // divisor)) > least_db
