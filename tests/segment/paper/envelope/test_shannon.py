import numpy as np
import pytest
from support import float_and_fixed, snr_db

from stethos.board_sim.signals import demo_recording
from stethos.codegen.stages.paper.envelope import SHANNON
from stethos.reference.segment.paper.envelope import shannon


@pytest.mark.parametrize("divisor", [1, 200])
def test_fixed_is_close_to_float_at_any_level(divisor):
    assert snr_db(*float_and_fixed(SHANNON, demo_recording(4.0) // divisor)) > 35


def test_a_weak_sound_gains_on_a_loud_one():
    x = np.tile(np.repeat([1000.0, 0, 250, 0], [10, 15, 10, 15]), 40)
    cycle = shannon.shannon_energy(x)[-20:]
    loud, weak = (half.max() - cycle.min() for half in (cycle[:10], cycle[10:]))
    assert 4 / 16 < weak / loud < 1  # Its plain energy is a sixteenth.


def test_a_steady_signal_settles_at_no_mean_and_unit_deviation():
    envelope = shannon.shannon_energy(np.random.default_rng(0).normal(0, 300, 5000))[500:]
    assert envelope.mean() == pytest.approx(0, abs=0.1)
    assert envelope.std() == pytest.approx(1, abs=0.1)


def test_silence_is_flat():
    for envelope in float_and_fixed(SHANNON, np.zeros(8000, np.int16)):
        assert np.abs(envelope).max() < 0.5
