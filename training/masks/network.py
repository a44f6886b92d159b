"""Fits the recurrent mask network to leave the least error in each example, in decibels.

Most steps take pieces of examples and the error within frames, which is quick. The last take whole
examples and the error of the waveform.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...board_sim.running.backends import Runner
from ...codegen.conversion.packing import packed
from ...codegen.models.model_file import StoredModel
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.stage import Stage
from ...fixedpoint.mask_network import BITS
from ...reference import mask_network
from ...reference.mask_network import LEAST_GATE, SLOPE_SPAN, STATE_GAIN, Design
from ..dataset import Recording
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
from .errors import Spectrum, Terms, waveforms
from .examples import LENGTH, Example

EXAMPLES_PER_RECORDING, LEAST_EXAMPLES = 6, 96

PIECES, WHOLE_EXAMPLES = 48, 32
"""A batch holds so many pieces, or later in the fit so many whole examples."""

QUIET_PIECE = 0.05
"""A piece's error is hardly worth lowering below this fraction of its whole example's noise."""

SPREAD = 2.5
"""The typical size of a level's distance from its mean, and of the state as the model reads it."""

GATE_BIASES = (1.0, -3.0)
"""At first the units forget in 1 to 20 frames."""

Parameters = dict[str, Layers]


@dataclass(frozen=True)
class Plan:
    """`masks` is the stage whose model is fitted. The steps are those for `most_examples`.

    An example's loss is ln(error + `enough`), plus `protection` times the fraction of its protected
    sound that is removed. The error is a fraction of the wanted energy. The smaller `enough` is,
    the more the examples with nothing to remove count, and the more cautious the network becomes.

    With a negative `first_slope`, the fit starts by keeping what stands above the mean.
    """

    masks: Stage
    design: Design
    spectrum: Spectrum
    hidden: int
    first_slope: float
    enough: float
    protection: float
    most_examples: int
    piece_frames: int
    piece_steps: int
    whole_steps: int


@dataclass(frozen=True)
class Table:
    """Each array has a row for each example. The features are scaled by `mean` and `deviation`."""

    features: NDArray[np.float16]
    sounds: NDArray[np.float16]
    terms: Terms
    mean: NDArray[np.float64]
    deviation: NDArray[np.float64]


def tabulate(
    plan: Plan, make: Callable[[np.random.Generator], Example], count: int, context: Context
) -> Table:
    """`count` examples, with the levels that the integer C gives for them."""
    levels, design = plan.masks.inputs["push"], plan.design
    assert levels
    runner, frames = Runner(Pipeline([levels])), LENGTH // plan.spectrum.hop
    features = np.zeros((count, frames, design.features), np.float16)
    sounds = np.zeros((count, 2, LENGTH), np.float16)
    power, shared, protected = np.zeros((3, count, frames, design.bands), np.float32)
    terms = Terms(power, shared, protected, np.zeros((count, frames), np.float32))

    def fill(number: int) -> None:
        example = make(np.random.default_rng([context.seed, number]))
        rows = runner.run(example.samples)[levels.name][:frames]
        features[number] = mask_network.features(rows, design)
        sounds[number] = pair = waveforms(example)
        for column, values in zip(terms, plan.spectrum.terms(pair, example.protected), strict=True):
            column[number] = values

    context.map(fill, range(count))
    mean = np.zeros(design.inputs)
    shape = slice(design.features - design.bands, design.features)
    mean[shape] = features[:, -1, shape].mean(axis=0, dtype=np.float64)
    deviation = np.full(design.inputs, SPREAD)
    deviation[shape] = features[:, -1, shape].std(axis=0, dtype=np.float64).clip(min=SPREAD)
    return Table(features, sounds, terms, mean, deviation)


def first_parameters(plan: Plan, rng: np.random.Generator) -> Parameters:
    """The MLP's weights in four blocks, each of which the optimiser scales by itself."""
    design = plan.design
    parameters = {
        "features": new_layers([design.features, plan.hidden], rng),
        "state": new_layers([design.units, plan.hidden], rng),
        "cell": new_layers([plan.hidden, 2 * design.units], rng),
        "masks": new_layers([plan.hidden, 2 * design.bands], rng, last_gain=0.3),
    }
    parameters["cell"][0][1][: design.units] = np.linspace(*GATE_BIASES, design.units)
    parameters["masks"][0][1][design.bands :] = plan.first_slope
    return parameters


def _joined(parameters: Parameters) -> Layers:
    """The four blocks as one MLP, from the scaled features and state to all the outputs."""
    jnp = load_jax().numpy
    features, state, cell, masks = (
        parameters[name][0] for name in ("features", "state", "cell", "masks")
    )
    return [
        (jnp.vstack([features[0], state[0]]), features[1] + state[1]),
        (jnp.hstack([cell[0], masks[0]]), jnp.append(cell[1], masks[1])),
    ]


def unrolled(parameters: Parameters, features: Any, table: Table, design: Design) -> Any:
    """The masks, and the state as it is read. The axes are example, frame and value."""
    jax, layers = load_jax(), _joined(parameters)
    jnp, logistic = jax.numpy, jax.nn.sigmoid
    mean, deviation = table.mean.astype("f4"), table.deviation.astype("f4")

    def step(state: Any, row: Any) -> tuple[Any, tuple[Any, Any]]:
        read = STATE_GAIN * (state - 0.5)
        scores = forward(layers, (jnp.hstack([row, read]) - mean) / deviation)
        gates, candidates, offsets, slopes = jnp.split(scores, design.splits, axis=1)
        moved = state + jnp.maximum(logistic(gates), LEAST_GATE) * (logistic(candidates) - state)
        return moved, (offsets + slopes * row[:, : design.bands] / SLOPE_SPAN, read)

    # For the gradient it is quicker to compute a step again than to store all its values.
    repeated = jax.checkpoint(step, prevent_cse=False)
    first = jnp.full((len(features), design.units), 0.5)
    _, (logits, states) = jax.lax.scan(repeated, first, features.astype("f4").swapaxes(0, 1))
    return logistic(logits).swapaxes(0, 1), states.swapaxes(0, 1)


def _pieces(plan: Plan, table: Table, rng: np.random.Generator) -> Iterator[Any]:
    count, frames, _ = table.features.shape
    noises, length = table.terms.noise.sum(axis=1), plan.piece_frames + plan.design.ahead

    def cut(array: NDArray[Any], places: list[tuple[int, int]], size: int) -> NDArray[Any]:
        return np.stack([array[row, start : start + size] for row, start in places])

    while True:
        rows, starts = rng.integers([[count], [frames - length]], size=(2, PIECES))
        places = list(zip(rows.tolist(), starts.tolist(), strict=True))
        terms = Terms(*(cut(column, places, plan.piece_frames) for column in table.terms))
        yield cut(table.features, places, length), terms, noises[rows]


def optimise(plan: Plan, table: Table, seed: int) -> Parameters:
    jnp, rng, design = load_jax().numpy, np.random.default_rng(seed), plan.design
    count, frames, _ = table.features.shape

    def masks_of(parameters: Parameters, features: Any) -> Any:
        return unrolled(parameters, features, table, design)[0][:, design.ahead :]

    def piece_loss(parameters: Parameters, batch: Any) -> Any:
        features, terms, whole_noise = batch
        masks, scale = masks_of(parameters, features), frames / plan.piece_frames
        error = scale * terms.error(masks) + QUIET_PIECE * whole_noise
        return (jnp.log(error + plan.enough) + plan.protection * scale * terms.lost(masks)).mean()

    def whole_loss(parameters: Parameters, batch: Any) -> Any:
        features, sounds, *columns = batch
        masks = masks_of(parameters, features)
        terms = Terms(*(column[:, : masks.shape[1]] for column in columns))
        error = plan.spectrum.waveform_error(sounds.astype("f4"), masks)
        return (jnp.log(error + plan.enough) + plan.protection * terms.lost(masks)).mean()

    wholes = shuffled([table.features, table.sounds, *table.terms], WHOLE_EXAMPLES, rng)
    parameters, name = first_parameters(plan, rng), plan.masks.name
    for loss, batches, most_steps, rate in (
        (piece_loss, _pieces(plan, table, rng), plan.piece_steps, 0.015),
        (whole_loss, wholes, plan.whole_steps, 0.007),
    ):
        steps = most_steps * count // plan.most_examples
        parameters = descend(
            parameters, loss, batches, steps, rate=rate, optimiser="muon", label=name
        )
    return parameters


def as_model(
    parameters: Parameters, plan: Plan, table: Table, used: Sequence[Recording]
) -> StoredModel:
    """The network as a stage's model: through m2cgen, and then with 8-bit weights."""
    layers = [(np.asarray(weights), np.asarray(biases)) for weights, biases in _joined(parameters)]
    typical = table.features[:: len(table.features) // 256 + 1]
    _, states = unrolled(parameters, typical, table, plan.design)
    rows = np.concatenate([typical, states], axis=2)[:, ::5].reshape(-1, plan.design.inputs)
    layers = with_scaling(layers, table.mean, table.deviation)
    return packed(store_layers(layers, rows, BITS, used), rows)


def fit_masks(
    plan: Plan,
    make: Callable[[np.random.Generator], Example],
    used: Sequence[Recording],
    context: Context,
) -> dict[str, StoredModel]:
    """The stage's model, from examples that `make` draws from the recordings `used`."""
    count = min(max(EXAMPLES_PER_RECORDING * len(used), LEAST_EXAMPLES), plan.most_examples)
    table = tabulate(plan, make, count, context)
    model = as_model(optimise(plan, table, context.seed), plan, table, used)
    return {plan.masks.models[0].name: model}
