"""What the murmur fits share: the examples' weights, the loss, and calibration."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy

from ...reference.arrays import Floats, Ints
from ...reference.murmur.verdict import PRIOR, probability
from ..trainer import Activation, Layers, descend, forward, load_jax, new_layers, with_scaling
from .examples import Truth

SOURCE_WEIGHTS = {
    "patients": 1.0,
    "adults": 0.6,
    "normal": 0.8,
    "no_heart": 0.8,
    "added": 0.5,
    "manikin": 0.4,
    "synthetic": 0.4,
    "doubtful": 0.3,
    "likely": 0.5,
}
"""In detection, real recordings count most."""

PATIENT_TIMING_WEIGHT, RARE_CLASS_LIMIT = 1.5, 5
"""In timing, a patient counts for more than a synthetic murmur, and more in a rare class."""

MANIKIN_TIMING_WEIGHT = 5.0
"""A manikin's murmurs are few, and are nearly the only recorded ones of the late classes."""

SYNTHETIC_GRADE_WEIGHT = 0.2
"""In grading, synthetic murmurs together count for this much beside the patients' 1."""

BATCH, LEVEL_SIZE = 200, 2.0
"""Levels share one unit, so they share one scale."""

FEWEST_TO_CALIBRATE = 20
"""With fewer recordings of either verdict, a detector's scores stay as they were fitted."""


def detection_weights(truths: Sequence[Truth]) -> Floats:
    return np.array([SOURCE_WEIGHTS[truth.source] for truth in truths])


def timing_weights(truths: Sequence[Truth]) -> Floats:
    """Evens out the patients' classes. An example without a class weighs 0."""
    counts = Counter(t.classes[0] for t in truths if t.source == "patients" and t.classes)

    def weight(truth: Truth) -> float:
        if not truth.classes:
            return 0.0
        if truth.source != "patients":
            return MANIKIN_TIMING_WEIGHT if truth.source == "manikin" else 1.0
        rarity = counts.total() / 3 / counts[truth.classes[0]]
        return PATIENT_TIMING_WEIGHT * min(rarity, RARE_CLASS_LIMIT)

    return np.array([weight(truth) for truth in truths])


def grade_weights(truths: Sequence[Truth]) -> Floats:
    """Makes soft and loud count the same. An example without a grade weighs 0."""
    groups = [(truth.source == "patients", truth.loud) for truth in truths]
    counts = Counter(groups)
    fractions = {True: 1, False: SYNTHETIC_GRADE_WEIGHT}
    return np.array(
        [(loud is not None) * fractions[real] / counts[real, loud] for real, loud in groups]
    )


def drawn(weights: Floats, size: int, rng: np.random.Generator) -> Iterator[Ints]:
    """Endless batches of row numbers, each drawn in proportion to its weight."""
    running = np.cumsum(weights)
    while True:
        yield np.searchsorted(running, running[-1] * rng.random(size), side="right")


def cross_entropy(log_odds: Any, wanted: Any) -> Any:
    """The loss of each yes-or-no output, in JAX."""
    return load_jax().nn.softplus(log_odds) - wanted * log_odds


def fit_levels(
    x: Floats,
    y: Floats,
    weights: Floats,
    hidden: int,
    steps: int,
    seed: int,
    activation: Activation = "relu",
) -> Layers:
    """An MLP from rows of log2 levels to the log odds of each column of `y`."""
    rng, mean = np.random.default_rng(seed), x.mean(axis=0)
    scaled, wanted = ((x - mean) / LEVEL_SIZE).astype("f4"), y.astype("f4")

    def loss(layers: Layers, batch: Any) -> Any:
        return cross_entropy(forward(layers, batch[0], activation), batch[1]).sum(axis=1).mean()

    start = new_layers([x.shape[1], hidden, y.shape[1]], rng)
    batches = ((scaled[rows], wanted[rows]) for rows in drawn(weights, BATCH, rng))
    fitted = descend(start, loss, batches, steps, weight_decay=0.2, label="murmur")
    return with_scaling(fitted, mean, LEVEL_SIZE)


def offset_for(scores: Floats, truths: Sequence[Truth]) -> float:
    """What makes the scores true log odds where murmurs are as common as the `PRIOR`."""
    real = np.array([truth.source == "patients" for truth in truths])
    present, scores = np.array([truth.present for truth in truths])[real], scores[real]
    if min(present.sum(), (~present).sum()) < FEWEST_TO_CALIBRATE:
        return 0.0
    fraction = float(probability(np.array(PRIOR)))

    def excess(offset: float) -> float:
        chances = probability(scores + offset)
        return float(
            fraction * chances[present].mean()
            + (1 - fraction) * chances[~present].mean()
            - fraction
        )

    return float(scipy.optimize.brentq(excess, -1 - scores.max() + PRIOR, 1 - scores.min()))
