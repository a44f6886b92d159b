import numpy as np
import scipy
from support import budget, float_and_fixed

import stethos
from stethos._lung import lung
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.registry import select
from stethos.codegen.stages.legacy.lung import LUNG, LUNG_FEATURES
from stethos.reference import synth
from stethos.training.lung.mixing import Mixture
from stethos.training.masks.examples import unit

MIXTURE = Mixture.of(synth.breath(8.0, seed=4), unit(synth.heart(8.0, seed=4).signal))


def test_it_is_the_canceller_of_the_first_release():
    assert select(["lung"], "feedforward") == select(["lung"], models=Models("0.1.0")) == (LUNG,)


def test_integer_features_follow_float():
    exact, integer = float_and_fixed(LUNG_FEATURES, MIXTURE.samples)
    # The rest are levels of nearly empty bands, which the FFT's rounding fills.
    assert np.percentile(np.abs(exact - integer), 75) < 0.03


def test_the_feedforward_method_takes_nothing_from_above_300_hz():
    cancelled = lung(stethos.Audio.from_array(MIXTURE.samples), method="feedforward").samples
    hz, power = scipy.signal.welch(MIXTURE.samples - cancelled, 4000, nperseg=512)
    assert power[hz > 300].sum() < power.sum() * 1e-5


def test_cycles_and_memory():
    profile, _ = budget([LUNG], MIXTURE.samples[:8000])
    assert profile.cycles_per_second < 3_000_000
    assert profile.ram_bytes < 7300
    assert profile.flash_bytes < 33_000
