import numpy as np
import scipy.signal
from support import float_and_fixed, snr_db

from stethos.codegen.stages.paper.noise import MODULATION
from stethos.reference import synth
from stethos.reference.noise.paper import modulation


def test_the_taps_are_scipys():
    np.testing.assert_allclose(modulation.TAPS, scipy.signal.firwin(150, 1.0, fs=200), atol=1e-12)


def test_the_middle_of_a_frame_is_every_twentieth_output_of_the_plain_filter():
    tracks = np.random.default_rng(0).uniform(size=(600, 3))
    plain = scipy.signal.lfilter(modulation.TAPS, 1, tracks, axis=0)
    np.testing.assert_allclose(modulation.slow_tracks(tracks)[4:26], plain[164::20])


def test_a_steady_track_stays_level_to_the_ends_of_each_frame():
    np.testing.assert_allclose(modulation.slow_tracks(np.full((1200, 2), 7.0)), np.full((60, 2), 7))


def test_fixed_point_follows_float_when_loud_and_when_quiet():
    for dbfs in (-1, -60):
        samples = synth.to_samples(synth.heart(3.6).signal, dbfs)
        assert snr_db(*float_and_fixed(MODULATION, samples)) > 50
