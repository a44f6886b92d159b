"""What both cancellers with a network must do, and the default's budget."""

import numpy as np
import pytest
from support import budget, float_and_fixed, snr_db

import stethos
from stethos._lung import lung
from stethos.board_sim.signals import edge_cases
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.registry import select
from stethos.codegen.stages.legacy.lung import LUNG
from stethos.codegen.stages.lung import LUNG_RECURRENT
from stethos.reference import synth
from stethos.reference.lung_simulation import simulate
from stethos.training.lung.mixing import Mixture
from stethos.training.masks.examples import unit
from stethos.training.scoring import snr_gain_db

HEART = unit(synth.heart(8.0, seed=4).signal)
BREATH = synth.breath(8.0, seed=4)
MIXTURE = Mixture.of(BREATH, HEART)


def cancelled(x, method):
    return lung(stethos.Audio.from_array(np.round(x).astype(np.int16)), method=method).samples


each_method = pytest.mark.parametrize("method", ["default", "feedforward"])


def test_the_recurrent_canceller_is_the_default():
    assert select(["lung"]) == select(["lung"], models=Models("0.2.0")) == (LUNG_RECURRENT,)


@pytest.mark.parametrize(("stage", "within_db"), [(LUNG, 0.3), (LUNG_RECURRENT, 0.1)])
@pytest.mark.parametrize("level", [0.03, 1, 3.9])
def test_gains_at_any_level_in_float_and_integers(stage, within_db, level):
    x = np.round(level * MIXTURE.samples).astype(np.int16)
    exact, integer = (snr_gain_db(level * MIXTURE.lung, x, y) for y in float_and_fixed(stage, x))
    assert integer > 10
    assert integer == pytest.approx(exact, abs=within_db)


@each_method
def test_an_offset_and_a_gap_of_zeros_do_little_harm(method):
    x = MIXTURE.samples.copy()
    x[8000:12000] = 0
    late = slice(14000, None)
    assert snr_gain_db(MIXTURE.lung[late], x[late], cancelled(x, method)[late]) > 10
    assert np.array_equal(
        cancelled(MIXTURE.samples, method), cancelled(MIXTURE.samples + 9000, method) - 9000
    )


@pytest.mark.parametrize("breath", [BREATH, simulate().lung], ids=["even", "low and sudden"])
@each_method
def test_breath_alone_is_hardly_changed(method, breath):
    x = 1000 * unit(breath)
    assert snr_db(x, cancelled(x, method)) > 20


def test_a_test_signal_is_not_removed_as_a_heart():
    for name, samples in edge_cases().items():
        x = samples.astype(np.float64)
        assert np.sum((cancelled(x, "default") - x) ** 2) <= 0.1 * np.sum(x**2), name


@pytest.mark.parametrize(
    "sound", [{"crackles_per_breath": 12}, {"wheeze_hz": 150}, {"wheeze_hz": 400}]
)
@each_method
def test_crackles_and_wheezes_survive(method, sound):
    added = 1000 * (synth.breath(8.0, seed=4, **sound) - BREATH)
    change = cancelled(MIXTURE.samples + added, method) - cancelled(MIXTURE.samples, method)
    assert change @ added / (added @ added) > 0.9


def test_the_default_fits_its_share_of_the_m4():
    profile, _ = budget([LUNG_RECURRENT], MIXTURE.samples[:8000])
    assert profile.cycles_per_second < 2_700_000
    assert profile.ram_bytes < 8200


def test_the_reference_is_within_its_floor_on_the_small_vectors_alone(tmp_path):
    """The float and the integer network must agree that the worst cases hold no heart."""
    stethos.write_vectors(tmp_path / "small", stages=["lung_masks"], small=True)
    assert not stethos.check_vectors(tmp_path / "small", backend="reference").failures
