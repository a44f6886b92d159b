"""The default denoiser, with its shipped model."""

from functools import cache

import numpy as np
import pytest
from support import assert_bit_exact, budget, float_and_fixed, snr_db

from stethos.board_sim.running.backends import Runner
from stethos.board_sim.signals import demo_recording, edge_cases
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select
from stethos.codegen.stages.denoise import DENOISE_RECURRENT
from stethos.codegen.stages.legacy.denoise import DENOISE
from stethos.reference import RATE, synth
from stethos.training.denoise.noises import steady_noise, words
from stethos.training.denoise.synthetic_findings import FINDINGS, changes_db
from stethos.training.mixing import add_sound
from stethos.training.scoring import snr_gain_db

HEART = synth.heart(8, seed=3)
CLEAN = 6000 * HEART.signal


@cache
def runner(stage):
    return Runner(Pipeline([stage]))


def denoised(x, stage=DENOISE_RECURRENT):
    return runner(stage).run(np.round(x).astype(np.int16))[stage.name]


def noisy(kind):
    rng = np.random.default_rng(1)
    sounds = {
        "voice": words(len(CLEAN), rng),
        "breath": synth.breath(8, wheeze_hz=300),
        "white": rng.normal(size=len(CLEAN)),
        "brown": steady_noise(len(CLEAN), 2, np.random.default_rng(2)),
    }
    return add_sound(CLEAN, sounds[kind], 0, rng)


def test_it_is_the_default_and_the_released_one_is_kalman():
    assert select(["denoise"]) == (DENOISE_RECURRENT,)
    assert (
        select(["denoise"], "kalman") == select(["denoise"], models=Models("0.1.0")) == (DENOISE,)
    )


@pytest.mark.parametrize(
    ("kind", "least_db", "lead_db"),
    [("voice", 7, 6), ("breath", 3, 3), ("white", 7, -1.5), ("brown", 2.75, -1.5)],
)
def test_it_removes_what_the_kalman_filter_cannot(kind, least_db, lead_db):
    given = noisy(kind)
    new, old = (snr_gain_db(CLEAN, given, denoised(given, s)) for s in (DENOISE_RECURRENT, DENOISE))
    assert new > max(old + lead_db, least_db)


@pytest.mark.parametrize("level", [0.02, 2])
def test_integers_gain_what_floats_do_at_any_level(level):
    given = np.round(level * noisy("white")[: 3 * RATE]).astype(np.int16)
    exact, integer = (
        snr_gain_db(level * CLEAN[: len(given)], given, result)
        for result in float_and_fixed(DENOISE_RECURRENT, given)
    )
    assert integer > 6
    assert integer == pytest.approx(exact, abs=0.1)


@pytest.mark.parametrize("rhythm", ["regular", "fibrillation", "ectopic"])
def test_a_clean_heart_with_a_murmur_is_hardly_changed(rhythm):
    clean = 8000 * synth.heart(8, murmurs=["holosystolic"], rhythm=rhythm).signal
    assert snr_db(clean, denoised(clean)) > 22


def test_diastolic_murmurs_gallops_and_clicks_are_kept_and_their_loss_would_show():
    def changes(denoiser):
        return changes_db(CLEAN, HEART.states, denoiser, np.random.default_rng(0))

    assert changes(denoised) == pytest.approx(dict.fromkeys(FINDINGS, 0), abs=1.5)
    assert changes(lambda x: x / 2) == pytest.approx(dict.fromkeys(FINDINGS, -6.02), abs=0.01)


def test_a_sample_depends_on_nothing_more_than_30_ms_later():
    given, cut = noisy("voice"), 3 * RATE
    changed = np.append(given[:cut], -3 * given[cut:]).clip(-30000, 30000)
    assert np.array_equal(denoised(given)[: cut - 80], denoised(changed)[: cut - 80])


def test_silence_stays_silent():
    assert not denoised(np.zeros(RATE)).any()


def test_the_c_gives_the_models_bits_across_silence():
    gap = np.zeros(RATE, np.int16)
    x = np.concatenate([gap[:500], demo_recording(2.0), gap, edge_cases(0.5)["full-scale noise"]])
    assert_bit_exact([DENOISE_RECURRENT], x)


def test_it_adds_at_most_its_share_of_the_m4():
    _, cycles = budget([DENOISE_RECURRENT], demo_recording(2.0))
    assert cycles["denoise_masks"] + cycles["denoise_recurrent"] < 1_400_000
