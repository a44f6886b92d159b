"""The recurrent network of the denoiser and the canceller: its means, and its state over time."""

from dataclasses import replace

import numpy as np
import pytest
import scipy
from support import CHECKED, assert_same_bits

from stethos.board_sim.running.backends import Runner
from stethos.board_sim.running.host import HostLibrary
from stethos.board_sim.signals import demo_recording, edge_cases
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.denoise import DENOISE_MASKS
from stethos.codegen.stages.lung import LUNG_MASKS
from stethos.fixedpoint import mask_network as fixed
from stethos.fixedpoint.models.mlp import Mlp
from stethos.reference import RATE
from stethos.reference import mask_network as reference
from stethos.reference.denoise.denoise_recurrent import DESIGN

each_network = pytest.mark.parametrize("stage", [DENOISE_MASKS, LUNG_MASKS], ids=lambda s: s.name)


def test_the_logistic_table_is_within_a_two_thousandth_for_any_score():
    scores = np.append(np.arange(-10_000, 10_000), [-(2**31), 2**31 - 1])
    assert np.abs(fixed.logistic(scores) / 2**15 - scipy.special.expit(scores / 1024)).max() < 5e-4


def test_the_means_start_plain_then_forget_and_skip_silence():
    levels = np.random.default_rng(0).integers(10 << 8, 30 << 8, (400, DESIGN.bands))
    levels[:5] = levels[300:350] = np.round(256 * DESIGN.floors)
    exact = np.where(levels < 10 << 8, DESIGN.floors, levels / 256)
    means = reference.running_means(exact, DESIGN)
    assert np.allclose(means[100], exact[5 + DESIGN.lead_in : 101].mean(axis=0))
    assert np.allclose(means[200], means[199] + (exact[200] - means[199]) / reference.MEMORY)
    assert np.array_equal(means[349], means[299])
    assert np.abs(fixed.running_means(levels, DESIGN) / 2**15 - means).max() < 0.02


@each_network
def test_the_past_is_forgotten_however_long_and_wild_it_was(stage):
    """The past holds more frames than 16 bits can count, and every worst case."""
    runner, sound = Runner(Pipeline([stage])), np.tile(demo_recording(8.0), 4)
    past = np.resize(np.concatenate(list(edge_cases().values())), 1104 * RATE)
    fresh, late = (runner.run(x)[stage.name][-400:] for x in (sound, np.append(past, sound)))
    assert np.abs(fresh - late).mean() < 0.005


@each_network
def test_no_model_can_overflow_the_state(stage):
    (slot,) = stage.models
    stored = Models().get(slot)
    *hidden, last = stored.fixed.core.layers
    signs = np.random.default_rng(0).choice([-1, 1], len(last.biases))
    wild = replace(last, shift=0, biases=signs * np.abs(last.biases))
    stored = replace(stored, fixed=replace(stored.fixed, core=Mlp((*hidden, wild))))
    pipeline = Pipeline([stage], Models(given={slot.name: stored}))
    x = np.concatenate(list(edge_cases(0.3).values()))
    assert_same_bits(pipeline.run_fixed(x), HostLibrary(pipeline, compiler=CHECKED).start().run(x))
