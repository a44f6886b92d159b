import numpy as np
import pytest
from support import assert_bit_exact

from stethos._murmur import murmur_of
from stethos.board_sim.running.backends import Runner
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.paper.murmur import MURMUR_PAPER
from stethos.reference import synth
from stethos.reference.murmur.paper.murmur_paper import MEMORY, pooled


def test_the_detector_is_10_10_1():
    pipeline = Pipeline([MURMUR_PAPER])
    layers = pipeline.models.get(MURMUR_PAPER.models[0]).fixed.core.layers
    assert [layer.weights.shape for layer in layers] == [(10, 10), (1, 10)]


def test_the_score_is_the_higher_states_mean_so_far():
    maxima = np.array([[10, 2], [20, 4], [30, 2], [40, 4]])
    scores = pooled(maxima, np.array([1.0, -3, 2, 100]), np.array([5, 20, 30, 40]))
    assert scores.tolist() == [-16, 1, 1.5, 6.5]


def test_old_intervals_fade():
    maxima = np.column_stack([np.arange(5 * MEMORY), np.full(5 * MEMORY, 2)])
    scores = np.where(maxima[:, 0] < 3 * MEMORY, -4.0, 4.0)
    assert pooled(maxima, scores, np.array([np.inf])) == pytest.approx(3.5)


@pytest.mark.parametrize("backend", ["reference", "c"])
@pytest.mark.parametrize("murmurs", [(), ("holosystolic",), ("mid-diastolic",)])
def test_verdict_and_class(backend, murmurs):
    samples = synth.to_samples(synth.heart(7, murmurs=murmurs).signal)
    found = murmur_of(Runner(Pipeline([MURMUR_PAPER]), backend).run(samples)["murmur_paper"])
    assert (found.verdict, found.classes) == ("present" if murmurs else "absent", murmurs)


def test_c_agrees_once_the_means_are_halved():
    samples = synth.to_samples(synth.heart(30, 140, murmurs=["early-systolic"]).signal)
    pipeline = Pipeline([MURMUR_PAPER, MURMUR_PAPER.inputs["maxima"]])
    assert (Runner(pipeline).run(samples)["maxima"][:, 1] == 2).sum() > MEMORY
    assert_bit_exact([MURMUR_PAPER], samples)
