"""Fits the MLPs of `reference.rhythm_scores` together.

Arrays are indexed (value, step, excerpt). A shift in time is then one slice, and the long axis is
the last, which makes a step of the fit a third faster.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...reference.arrays import Singles
from ...reference.segment.contrast import FEATURES, running_mean
from ...reference.segment.rhythm_scores import CHANNELS, MEMORY, SPACINGS
from ...reference.segment.state_logits import MEMORY_SHIFT, STATES
from ...reference.states import S1
from .. import trainer
from ..trainer import Layers
from .tracks import AFTER_S1, SOME_HEART_STATE, UNLABELLED, Labels

HIDDEN = (24, 20, 20, 20, 24, 24)
FEATURE_GAIN = 0.3
LEARNING_RATE, FURTHER_RATE, WEIGHT_DECAY = 0.01, 0.0006, 0.02

_STATES = np.arange(STATES)[:, None, None]


def new_net(rng: np.random.Generator) -> list[Layers]:
    inputs = [FEATURES] + [3 * CHANNELS] * len(SPACINGS)
    outputs = [CHANNELS] * len(SPACINGS) + [STATES]
    return [trainer.new_layers(each, rng) for each in zip(inputs, HIDDEN, outputs, strict=True)]


def logits(net: list[Layers], features: Any) -> Any:
    """`rhythm_scores`, in a form that JAX can differentiate."""
    jax = trainer.load_jax()
    _, steps, excerpts = features.shape
    averaging = running_mean(np.eye(steps), MEMORY_SHIFT).astype(np.float32)

    def mlp(layers: Layers, x: Any) -> Any:
        (first, first_biases), (last, last_biases) = layers
        return last.T @ jax.nn.relu(first.T @ x + first_biases[:, None]) + last_biases[:, None]

    def in_context(x: Any, spacing: int) -> Any:
        shift = spacing * excerpts
        padded = jax.numpy.pad(x, [(0, 0), (shift, shift)])
        means = jax.numpy.einsum("ts,cse->cte", averaging, x[:MEMORY].reshape(-1, steps, excerpts))
        oldest, newest = padded[MEMORY:, : -2 * shift], padded[:, 2 * shift :]
        return jax.numpy.vstack([means.reshape(MEMORY, -1), oldest, x, newest])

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


def fit_net(
    batches: Iterable[tuple[Singles, Labels]],
    steps: int,
    seed: int,
    fitted: list[Layers] | None = None,
) -> list[Layers]:
    """A new network, or else a `fitted` one that is taken further at a low rate."""

    def loss(net: list[Layers], batch: tuple[Any, Any]) -> Any:
        features, labels = batch
        return cross_entropy(logits(net, FEATURE_GAIN * features), labels)

    net = trainer.descend(
        _scaled(fitted, FEATURE_GAIN) if fitted else new_net(np.random.default_rng(seed)),
        loss,
        batches,
        steps,
        rate=FURTHER_RATE if fitted else LEARNING_RATE,
        weight_decay=WEIGHT_DECAY,
        optimiser="muon",
        label="segment",
    )
    return _scaled(net, 1 / FEATURE_GAIN)


def _scaled(net: list[Layers], deviation: float) -> list[Layers]:
    return [trainer.with_scaling(net[0], 0, deviation), *net[1:]]
