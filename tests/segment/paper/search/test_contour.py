import numpy as np
import pytest
from support import float_and_fixed

from stethos.board_sim.signals import demo_recording
from stethos.codegen.stages.paper.beat_search import CONTOUR
from stethos.reference import RATE
from stethos.reference.segment.paper.search import contour


def burst(hz):
    """A tone under a Gaussian in the middle of frame 50."""
    time = (np.arange(RATE) - 50.5 * contour.FRAME) / RATE
    return np.round(8000 * np.exp(-((time / 0.02) ** 2)) * np.sin(2 * np.pi * hz * time))


def test_a_sound_peaks_after_the_stated_lag():
    frames, _ = float_and_fixed(CONTOUR, burst(90))
    assert frames[:, contour.LEVEL].argmax() == 50 + contour.LAG


def test_pitch_and_brightness_rise_with_frequency():
    rows = [float_and_fixed(CONTOUR, burst(hz))[1][50 + contour.LAG] for hz in (40, 90, 300)]
    assert (np.diff(rows, axis=0)[:, [contour.PITCH, contour.BRIGHTNESS]] > 1).all()


@pytest.mark.parametrize("divisor", [1, 1000])
def test_fixed_is_close_to_float_at_any_level(divisor):
    wanted, got = float_and_fixed(CONTOUR, demo_recording(3.0) // divisor)
    assert np.abs(wanted - got).max() < 0.03
