import numpy as np
import pytest
from support import assert_bit_exact

from stethos.board_sim.signals import demo_recording
from stethos.codegen.models.model_file import Models
from stethos.codegen.stages.noise import NOISE_FRAME, NOISE_SUMMARY
from stethos.reference import bands
from stethos.reference.noise import noise_summary as design
from stethos.training.noise.network import summaries

LEVELS = np.random.default_rng(0).uniform(15, 25, (600, bands.COUNT))


@pytest.fixture(scope="module")
def model():
    return Models().get(NOISE_SUMMARY.models[0]).reference


def test_a_frame_depends_on_neither_its_level_nor_the_frame_before(model):
    both = design.noise_summaries(LEVELS, model)
    assert design.noise_summaries(LEVELS[300:] + 7, model) == pytest.approx(both[1:])


def test_the_measures_of_a_burst_in_one_band():
    steps = np.full((1, design.HEARD, bands.COUNT), 10.0)
    steps[0, 50, 3] = 20
    loudness, plain = design.measures(steps)
    power, level, peak, _, flux = plain.reshape(5, bands.COUNT)
    total = np.log2(2**10 * bands.COUNT + (2**20 - 2**10) / design.HEARD)
    assert loudness[0, 49:51] == pytest.approx([10 - total, 20 - total])
    assert np.exp2(power).sum() == pytest.approx(1)
    assert level[0] == pytest.approx(10 - total)
    assert [peak[3], flux[3], flux[0]] == pytest.approx([10 - 10 / 99, 20 / 99, 0])


def test_the_stage_computes_what_is_fitted(model):
    layers, steps = [(a.weights.T, a.biases) for a in model.core.layers], design.steps_of(LEVELS)
    fitted = summaries(layers, design.step_inputs(steps), *design.measures(steps))
    assert np.allclose(fitted, design.noise_summaries(LEVELS, model), atol=1e-3)


def test_c_agrees_from_silence_to_full_scale():
    loud = np.random.default_rng(0).choice([-32768, 32767], 15000).astype(np.int16)
    assert_bit_exact([NOISE_FRAME], np.concatenate([0 * loud, loud, demo_recording(4.0)]))
