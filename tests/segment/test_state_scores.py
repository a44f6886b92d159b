"""Both segmenters' networks, and the form of the default's that is fitted."""

import numpy as np
import pytest
from support import float_and_fixed

from stethos.codegen.models.model_file import Models
from stethos.codegen.stages.legacy.segment import STATE_SCORES
from stethos.codegen.stages.segment import HEART_SCORES
from stethos.reference import synth
from stethos.reference.segment.contrast import FEATURES, STEP
from stethos.reference.segment.state_logits import LOOKAHEAD, STATES
from stethos.training.segment.context_net import cross_entropy, logits
from stethos.training.segment.tracks import SOME_HEART_STATE, UNLABELLED

FEATURE_ROWS = np.random.default_rng(0).normal(0, 3, (150, FEATURES))

both = pytest.mark.parametrize("stage", [HEART_SCORES, STATE_SCORES], ids=lambda s: s.name)


def shipped(stage):
    return [Models().get(slot).reference for slot in stage.models]


def test_the_stage_computes_what_is_fitted():
    models = shipped(HEART_SCORES)
    net = [[(layer.weights.T, layer.biases) for layer in model.core.layers] for model in models]
    fitted = logits(net, np.stack([FEATURE_ROWS.T, -FEATURE_ROWS.T], axis=2))[..., 0].T
    assert np.allclose(HEART_SCORES.reference(FEATURE_ROWS, *models)[:, :STATES], fitted, atol=1e-3)


@both
def test_scores_use_nothing_from_after_they_are_known(stage):
    whole, cut = (stage.reference(x, *shipped(stage)) for x in (FEATURE_ROWS, FEATURE_ROWS[:100]))
    ready = 100 - LOOKAHEAD
    assert whole[ready - 1, -1] == 100 * STEP
    assert np.allclose(whole[:ready], cut[:ready])
    assert not np.allclose(whole[ready, :STATES], cut[ready, :STATES])


@pytest.mark.parametrize(("label", "chance"), [(2, 0.2), (SOME_HEART_STATE, 0.6), (UNLABELLED, 1)])
def test_the_loss_counts_the_states_that_a_label_allows(label, chance):
    scores = np.log([0.4, 0.1, 0.2, 0.05, 0.25]).reshape(STATES, 1, 1)
    assert cross_entropy(scores, np.array([[label]])) == pytest.approx(-np.log(chance), abs=1e-5)


@pytest.mark.parametrize(("stage", "most"), [(STATE_SCORES, 0.05), (HEART_SCORES, 0.15)])
def test_integers_follow_float(stage, most):
    wanted, got = float_and_fixed(stage, synth.to_samples(synth.heart(4).signal))
    assert np.abs(wanted - got).mean() < most
    assert np.array_equal(wanted[:, -1], got[:, -1])
