import numpy as np
from support import float_and_fixed

from stethos.codegen.stages.legacy.segment import CONTRAST
from stethos.fixedpoint.segment import contrast as fixed
from stethos.reference import bands, synth
from stethos.reference.segment.contrast import BANDS, FEATURES, contrast

LEVELS = np.random.default_rng(0).integers(10 << 8, 30 << 8, (301, bands.COUNT))


def test_level_does_not_matter():
    assert np.array_equal(fixed.contrast(LEVELS), fixed.contrast(LEVELS + 1234))


def test_nothing_above_1_khz_matters():
    assert bands.EDGES[BANDS] * 31.25 == 1000
    muffled = np.where(np.arange(bands.COUNT) < BANDS, LEVELS, 0)
    assert np.array_equal(fixed.contrast(LEVELS), fixed.contrast(muffled))


def test_a_steady_sound_has_no_contrast_from_its_first_step():
    features = contrast(np.tile(LEVELS[0] / 256, (9, 1)))
    assert features.shape == (4, FEATURES)
    assert not features[:, : 2 * BANDS].any()


def test_integers_follow_float():
    assert np.abs(fixed.contrast(LEVELS) / 256 - contrast(LEVELS / 256)).max() < 2 / 256
    wanted, got = float_and_fixed(CONTRAST, synth.to_samples(synth.heart(3).signal))
    assert np.median(np.abs(wanted - got)) < 0.02
