"""Fits the feedforward canceller's MLP to leave the least of each example's heart, in decibels."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...board_sim.running.backends import Runner
from ...codegen.models.model_file import StoredModel
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.stages.legacy.lung import LUNG, LUNG_FEATURES
from ...fixedpoint.lung.legacy.lung_features import BITS
from ...reference.arrays import Singles
from ...reference.lung.legacy.lung import MASKS
from ...reference.lung.legacy.lung_features import FEATURES, WIDTHS
from ...reference.lung.lung_spectrum import AHEAD, HOP, SIZE
from ..dataset import Recording
from ..masks.errors import Spectrum, Terms, waveforms
from ..masks.examples import Example
from ..recipe import Context
from ..trainer import (
    Layers,
    descend,
    forward,
    load_jax,
    new_layers,
    shuffled,
    store_layers,
    with_scaling,
)

HIDDEN = (56, 32)
EXAMPLES_PER_RECORDING, LEAST_EXAMPLES, MOST_EXAMPLES = 6, 96, 1200
BATCH, EPOCHS = 16, 16

STRIDE = 3
"""Frames overlap so much that one in this many is enough to learn from."""

ENOUGH = 0.03
"""An error below this fraction of the lung's energy is hardly worth lowering."""

LEAK = 0.01
"""The slope that a mask keeps beyond 0 and 1 while it is fitted, so that it can come back."""

_SPECTRUM = Spectrum(SIZE, HOP, SIZE, np.arange(MASKS).repeat(WIDTHS[:MASKS]))


def fit_feedforward(
    make: Callable[[np.random.Generator], Example], used: Sequence[Recording], context: Context
) -> dict[str, StoredModel]:
    jnp, runner = load_jax().numpy, Runner(Pipeline([LUNG_FEATURES]))

    def rows_of(number: int) -> list[Singles]:
        example = make(np.random.default_rng([context.seed, number]))
        terms = [STRIDE * column[::STRIDE] for column in _SPECTRUM.terms(waveforms(example))]
        features = runner.run(example.samples)[LUNG_FEATURES.name][AHEAD::STRIDE]
        return [features[: len(terms[0])].astype(np.float32), *terms]

    count = min(max(EXAMPLES_PER_RECORDING * len(used), LEAST_EXAMPLES), MOST_EXAMPLES)
    table = [np.stack(column) for column in zip(*context.map(rows_of, range(count)), strict=True)]
    typical = table[0].reshape(-1, FEATURES)[::7]
    mean, deviation = typical.mean(axis=0), np.maximum(typical.std(axis=0), 0.1)

    def loss(layers: Layers, batch: Any) -> Any:
        features, *terms = batch
        scores = forward(layers, (features - mean) / deviation)
        masks = (1 - LEAK) * scores.clip(0, 1) + LEAK * scores
        return jnp.log(Terms(*terms).error(masks) + ENOUGH).mean()

    rng = np.random.default_rng(context.seed)
    layers = new_layers([FEATURES, *HIDDEN, MASKS], rng, last_gain=0.2)
    layers[-1][1][:] = 0.3
    batches, steps = shuffled(table, BATCH, rng), EPOCHS * count // BATCH
    layers = descend(layers, loss, batches, steps, weight_decay=0.05, label=LUNG.name)
    model = store_layers(with_scaling(layers, mean, deviation), typical, BITS, used)
    return {LUNG.models[0].name: model}
