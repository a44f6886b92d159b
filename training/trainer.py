"""The one trainer of all our networks. JAX differentiates the loss, and optax descends on it.

A network is any tree of arrays, usually a few `Layers`. Each `Layers` becomes one stored MLP, by
the path that a user's model takes. JAX is loaded on first use.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codegen.models.model_file import StoredModel
from ..common.errors import StethosError
from ..common.progress import tracked
from .dataset import Recording
from .recipe import store

Tree = TypeVar("Tree")
Activation = Literal["relu", "tanh"]

Layers = list[tuple[Any, Any]]
"""An MLP: each layer's weights, of shape (inputs, units), and its biases."""

WARM_UP = 0.03
"""The fraction of the steps in which the learning rate rises. It then falls to zero."""

LARGEST_GRADIENT = 5.0
"""A gradient with a greater norm is scaled down, so that one odd batch does little harm."""


@cache
def load_jax() -> Any:
    """JAX, on one thread of the CPU, so that sums do not depend on the number of cores."""
    os.environ.setdefault("PJRT_NPROC", "1")
    os.environ.setdefault("JAX_PLATFORMS", "cpu")
    try:
        import jax
    except ImportError as error:
        raise StethosError(
            "fitting needs JAX, which is not installed. It has no wheels for Intel Macs, so fit on"
            " another computer, and bring the folder of models here with --models"
        ) from error
    return jax


def new_layers(widths: Sequence[int], rng: np.random.Generator, last_gain: float = 1.0) -> Layers:
    """A random MLP. `widths` are its inputs, each hidden layer's units, and its outputs."""
    gains = [1.0] * (len(widths) - 2) + [last_gain]
    return [
        (rng.normal(0, gain / inputs**0.5, (inputs, units)).astype("f4"), np.zeros(units, "f4"))
        for gain, (inputs, units) in zip(gains, pairwise(widths), strict=True)
    ]


def forward(layers: Layers, x: Any, activation: Activation = "relu") -> Any:
    """The MLP's outputs for the last axis of `x`. Its last layer is linear."""
    activate = getattr(load_jax().nn, activation)
    for weights, biases in layers[:-1]:
        x = activate(x @ weights + biases)
    weights, biases = layers[-1]
    return x @ weights + biases


def descend(
    parameters: Tree,
    loss: Callable[[Tree, Any], Any],
    batches: Iterable[Any],
    steps: int,
    *,
    rate: float = 3e-3,
    weight_decay: float = 0.01,
    optimiser: Literal["adam", "muon"] = "adam",
    label: str = "fitting",
) -> Tree:
    """`parameters`, as NumPy arrays, after `steps` steps down `loss(parameters, batch)`.

    A batch is any tree of arrays. Keep its shapes fixed, since each new shape is compiled anew.
    Only matrices decay. Muon needs fewer steps than Adam on deep networks, at a rate near 0.02.
    """
    jax = load_jax()
    import optax

    schedule = optax.warmup_cosine_decay_schedule(0, rate, int(WARM_UP * steps), steps)
    if optimiser == "muon":
        rule = optax.contrib.muon(schedule, beta=0.9, weight_decay=weight_decay)
    else:
        matrices = jax.tree.map(lambda array: np.ndim(array) > 1, parameters)
        rule = optax.adamw(schedule, b2=0.99, weight_decay=weight_decay, mask=matrices)
    rule = optax.chain(optax.clip_by_global_norm(LARGEST_GRADIENT), rule)

    def step(values: Any, state: Any, batch: Any) -> tuple[Any, Any]:
        updates, state = rule.update(jax.grad(loss)(values, batch), state, values)
        return optax.apply_updates(values, updates), state

    compiled, state = jax.jit(step), jax.jit(rule.init)(parameters)
    for _, batch in zip(tracked(range(steps), label, steps), batches, strict=False):
        parameters, state = jax.block_until_ready(compiled(parameters, state, batch))
    fitted: Tree = jax.tree.map(np.asarray, parameters)
    if not all(np.isfinite(array).all() for array in jax.tree.leaves(fitted)):
        raise StethosError(f"{label}: the fit diverged; try another --seed")
    return fitted


def shuffled(
    arrays: Sequence[NDArray[Any]], size: int, rng: np.random.Generator
) -> Iterator[tuple[NDArray[Any], ...]]:
    """Endless batches of `size` rows, the same rows of each array, in a new order each epoch."""
    count = len(arrays[0])
    size = min(size, count)
    while True:
        for rows in rng.permutation(count)[: count // size * size].reshape(-1, size):
            yield tuple(array[rows] for array in arrays)


def with_scaling(layers: Layers, mean: ArrayLike, deviation: ArrayLike) -> Layers:
    """The MLP that gives on `x` what `layers` gives on `(x - mean) / deviation`."""
    (weights, biases), *rest = layers
    weights = weights / np.reshape(deviation, (-1, 1))
    return [(weights, biases - np.broadcast_to(mean, len(weights)) @ weights), *rest]


def as_estimator(layers: Layers, activation: Activation = "relu") -> Any:
    """The MLP as a fitted scikit-learn regressor, which is what `convert` takes."""
    from sklearn.neural_network import MLPRegressor

    estimator = MLPRegressor(tuple(len(biases) for _, biases in layers[:-1]), activation=activation)
    estimator.coefs_ = [np.asarray(weights, np.float64) for weights, _ in layers]
    estimator.intercepts_ = [np.asarray(biases, np.float64) for _, biases in layers]
    estimator.n_features_in_, estimator.n_outputs_ = len(layers[0][0]), len(layers[-1][1])
    estimator.n_layers_, estimator.out_activation_ = len(layers) + 1, "identity"
    return estimator


def store_layers(
    layers: Layers,
    features: ArrayLike,
    input_bits: int,
    used: Iterable[Recording],
    activation: Activation = "relu",
) -> StoredModel:
    """A fitted MLP as a stage's model, through m2cgen. `features` are rows of typical inputs."""
    return store(as_estimator(layers, activation), np.asarray(features, float), input_bits, used)
