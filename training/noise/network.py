"""Fits the default noise detector's two MLPs together, through the pooling between them."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ...reference.noise import noise_summary as design
from ...reference.noise.noise import CLASSES
from .. import trainer
from ..trainer import Layers
from .examples import MARKED, Examples

STEP_UNITS, FRAME_UNITS = 20, 64
BATCH, AT_ONCE, USES = 48, 1536, 3
"""Frames are drawn `AT_ONCE`, and each goes into `USES` batches."""

LEVEL_SPREAD = 4.0
"""The usual size of a difference of levels, in units of 3 dB."""

MARKED_OFFSET = 0.4
"""This is added to that class's log odds, so that about four in five marked frames are flagged."""

_SMOOTHING = design.leaky_mean(np.eye(design.HEARD), design.SMOOTHING_SHIFT).astype(np.float32)


def batches(examples: Examples, rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    """Yields endless batches of the steps' inputs and loudness, the measures, and the classes."""
    while True:
        levels, classes = examples.draw(AT_ONCE)
        steps = design.steps_of(np.asarray(levels))
        table = [design.step_inputs(steps), *design.measures(steps), classes]
        some = trainer.shuffled([np.asarray(each) for each in table], BATCH, rng)
        yield from (next(some) for _ in range(USES * AT_ONCE // BATCH))


def summaries(step: Layers, inputs: Any, loudness: Any, plain: Any) -> Any:
    """`noise_summaries`, in a form that JAX can differentiate."""
    jnp = trainer.load_jax().numpy
    channels = trainer.forward(step, inputs.reshape(-1, design.STEP_INPUTS))
    channels = channels.reshape(len(inputs), design.HEARD, design.CHANNELS)
    raised = channels + loudness[..., None] * (np.arange(design.CHANNELS) < design.LOUD_CHANNELS)
    peaks = jnp.einsum("fsc,st->ftc", raised, _SMOOTHING).max(axis=1)
    return jnp.hstack([channels.mean(axis=1), peaks, plain])


def fit_network(stream: Iterator[tuple[Any, ...]], steps: int, seed: int) -> list[Layers]:
    """The MLP that hears each step, and the one that decides."""
    jax, rng = trainer.load_jax(), np.random.default_rng(seed)
    plain = np.vstack([batch[2] for batch in islice(stream, AT_ONCE // BATCH)])
    mean = np.append(np.zeros(2 * design.CHANNELS), plain.mean(axis=0))
    spread = np.append(np.full(2 * design.CHANNELS, LEVEL_SPREAD), plain.std(axis=0).clip(min=0.05))

    def scaled(net: list[Layers]) -> list[Layers]:
        step, frame = net
        return [
            trainer.with_scaling(step, 0, LEVEL_SPREAD),
            trainer.with_scaling(frame, mean, spread),
        ]

    def loss(net: list[Layers], batch: tuple[Any, ...]) -> Any:
        (step, frame), (*heard, classes) = scaled(net), batch
        logits = jax.nn.log_softmax(trainer.forward(frame, summaries(step, *heard)))
        return -(logits * jax.nn.one_hot(classes, CLASSES)).sum(axis=1).mean()

    start = [
        trainer.new_layers([design.STEP_INPUTS, STEP_UNITS, design.CHANNELS], rng),
        trainer.new_layers([design.FEATURES, FRAME_UNITS, CLASSES], rng),
    ]
    fitted = trainer.descend(
        start, loss, stream, steps, rate=0.02, weight_decay=0.02, optimiser="muon", label="noise"
    )
    step, (*hidden, (weights, biases)) = scaled(fitted)
    return [step, [*hidden, (weights, biases + MARKED_OFFSET * (np.arange(CLASSES) == MARKED))]]
