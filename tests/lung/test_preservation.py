"""The default canceller keeps breath and crackles through a stethoscope that rumbles."""

import numpy as np
import pytest

from stethos.codegen.models.model_file import Models
from stethos.codegen.stages.lung import LUNG_RECURRENT
from stethos.reference import synth
from stethos.training.lung.mixing import Mixture
from stethos.training.lung.preservation import breath_change_db, crackle_bursts, kept_db
from stethos.training.masks.examples import unit
from stethos.training.masks.scoring import cleaner
from stethos.training.mixing import lung_band
from stethos.training.recipe import Context

HEART = unit(synth.heart(10.0, seed=4).signal)
RNG = np.random.default_rng(0)
RUMBLE_AND_HISS = 10 * synth.band_noise(len(HEART), 10, 45, RNG) + 0.2 * RNG.normal(size=len(HEART))
BREATH = synth.breath(10.0, seed=4)
CRACKLES = {str(hz): crackle_bursts(len(HEART), hz, RNG) for hz in (300, 600)}


def canceller(release=None):
    return cleaner(LUNG_RECURRENT, Context(Models(release)))


def test_the_measures_show_a_sound_that_is_halved():
    kept = kept_db(lambda x: x / 2, Mixture.of(BREATH, HEART), CRACKLES)
    assert kept == pytest.approx({"300_kept_db": -6.02, "600_kept_db": -6.02}, abs=0.02)
    assert breath_change_db(BREATH, BREATH / 2) == pytest.approx(-6.02, abs=0.01)


def test_crackles_under_a_heart_are_kept():
    mixture = Mixture.of(unit(lung_band(BREATH + RUMBLE_AND_HISS)), unit(lung_band(HEART)))
    assert min(kept_db(canceller(), mixture, CRACKLES).values()) > -2
    assert min(kept_db(canceller("0.2.0"), mixture, CRACKLES).values()) < -6


def test_breath_and_crackles_over_rumble_pass_when_there_is_no_heart():
    x = np.round(200 * (BREATH + 3 * CRACKLES["300"] + RUMBLE_AND_HISS)).astype(np.int16)
    assert breath_change_db(x, canceller()(x)) > -0.5
    assert breath_change_db(x, canceller("0.2.0")(x)) < -1.5
