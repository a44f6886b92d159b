import numpy as np
from support import float_and_fixed

from stethos.board_sim.signals import demo_recording
from stethos.codegen.stages.legacy.noise import NOISE_FEATURES
from stethos.reference import bands
from stethos.reference.noise.legacy.noise_features import noise_features


def test_a_worked_example():
    levels = np.full((300, bands.COUNT), 20.0)
    levels[:, 0] = 30
    levels[90:120, 8] += 10  # One burst of 0.3 s.
    levels[:, 9] += 5 * (np.arange(300) % 60 < 6)  # A beat every 0.6 s.
    by_band = noise_features(levels)[0, :-7].reshape(bands.COUNT, 7)
    mean, peak, slow, held, deviation, flux, periodicity = by_band[8]
    np.testing.assert_allclose([mean, peak, slow, held, deviation, flux], [-9, 9, 4, 9, 1.8, 0.2])
    assert periodicity < 0.1
    assert by_band[9, 3] < 0 < 0.75 < by_band[9, 6]


def test_features_do_not_depend_on_level():
    levels = np.random.default_rng(0).uniform(10, 30, (600, bands.COUNT))
    np.testing.assert_allclose(noise_features(levels + 7), noise_features(levels), atol=1e-9)


def test_fixed_point_follows_float():
    wanted, got = float_and_fixed(NOISE_FEATURES, demo_recording())
    assert wanted.shape == (4, 105)
    assert np.sqrt(np.mean((wanted - got) ** 2)) < 0.05
