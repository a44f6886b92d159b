"""Fits the MLPs of `reference.rhythm_scores` together.

Arrays are indexed (value, step, excerpt). A shift in time is then one slice, and the long axis is
the last, which makes a step of the fit a third faster.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...reference.arrays import Singles
from ...reference.segment.contrast import FEATURES
from ...reference.segment.rhythm_scores import CHANNELS, SPACINGS
from ...reference.segment.state_logits import STATES
from ...reference.states import S1
from .. import trainer
from ..trainer import Layers
from .tracks import AFTER_S1, SOME_HEART_STATE, UNLABELLED, Labels

HIDDEN = (24, 20, 20, 20, 24, 24)
FEATURE_GAIN = 0.3
LEARNING_RATE, WEIGHT_DECAY = 0.01, 0.02

_STATES = np.arange(STATES)[:, None, None]


def new_net(rng: np.random.Generator) -> list[Layers]:
    inputs = [FEATURES] + [3 * CHANNELS] * len(SPACINGS)
    outputs = [CHANNELS] * len(SPACINGS) + [STATES]
    return [trainer.new_layers(each, rng) for each in zip(inputs, HIDDEN, outputs, strict=True)]


def logits(net: list[Layers], features: Any) -> Any:
    """`rhythm_scores`, in a form that JAX can differentiate."""
    jax = trainer.load_jax()
    _, steps, excerpts = features.shape

    def mlp(layers: Layers, x: Any) -> Any:
        (first, first_biases), (last, last_biases) = layers
        return last.T @ jax.nn.relu(first.T @ x + first_biases[:, None]) + last_biases[:, None]

    def in_context(x: Any, spacing: int) -> Any:
        shift = spacing * excerpts
        padded = jax.numpy.pad(x, [(0, 0), (shift, shift)])
        return jax.numpy.vstack([padded[:, : -2 * shift], x, padded[:, 2 * shift :]])

    channels = mlp(net[0], features.reshape(FEATURES, -1))
    for layers, spacing in zip(net[1:-1], SPACINGS, strict=False):
        channels = channels + mlp(layers, in_context(channels, spacing))
    return mlp(net[-1], in_context(channels, SPACINGS[-1])).reshape(STATES, steps, excerpts)


def cross_entropy(scores: Any, labels: Any) -> Any:
    """The mean of minus the log of the probability of the states that each label allows."""
    jax = trainer.load_jax()
    odds = jax.numpy.exp((scores - jax.lax.stop_gradient(scores.max(axis=0))).clip(min=-30))
    any_heart = (labels == SOME_HEART_STATE) & (_STATES > 0)
    after_s1 = (labels == AFTER_S1) & (_STATES > S1)
    allowed = (labels == _STATES) | (labels == UNLABELLED) | any_heart | after_s1
    return jax.numpy.log(odds.sum(axis=0) / (odds * allowed).sum(axis=0)).mean()


def fit_net(batches: Iterable[tuple[Singles, Labels]], steps: int, seed: int) -> list[Layers]:
    def loss(net: list[Layers], batch: tuple[Any, Any]) -> Any:
        features, labels = batch
        return cross_entropy(logits(net, FEATURE_GAIN * features), labels)

    first, *rest = trainer.descend(
        new_net(np.random.default_rng(seed)),
        loss,
        batches,
        steps,
        rate=LEARNING_RATE,
        weight_decay=WEIGHT_DECAY,
        optimiser="muon",
        label="segment",
    )
    return [trainer.with_scaling(first, 0, 1 / FEATURE_GAIN), *rest]
