"""Fits the default detector's four networks on mean cycles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...codegen.conversion.packing import packed
from ...codegen.models.model_file import StoredModel
from ...fixedpoint.murmur.cycles import MEAN_BITS
from ...reference.arrays import Floats
from ...reference.murmur import murmur_scan as detector
from ...reference.murmur.cycle_map import CELLS, LEVELS, SLICES
from ...reference.murmur.cycles import BANDS
from ...reference.murmur.verdict import CLASSES, SYSTOLIC
from ..dataset import Recording
from ..trainer import Layers, descend, forward, load_jax, new_layers, store_layers, with_scaling
from .examples import Truth
from .learning import (
    cross_entropy,
    detection_weights,
    drawn,
    fit_levels,
    grade_weights,
    offset_for,
    timing_weights,
)

WINDOW_UNITS, CYCLE_UNITS, SHAPE_UNITS, GRADE_UNITS = 48, 32, 24, 6
BATCH, STEPS_PER_EXAMPLE, STEP_COUNTS = 128, 0.25, (400, 20_000)
RATE, WEIGHT_DECAY, SHAPE_DECAY = 8e-3, 0.3, 0.8

LEVEL_SIZE, CONTEXT_SIZE = 3.0, 6.0
"""The usual sizes of the inputs, which the networks divide by."""

JITTER, TILT, STRETCH = 0.1, 0.5, 0.08
"""In each batch a mean cycle gets noise in each cell, a step between bands, and other lengths."""

HISS_RANGE = (-6.0, 1.0)
"""Half of them get a steady noise, at so many log2 units above its floor."""

POOR_WEIGHT, PHASE_WEIGHT = 0.3, 0.4
SMOOTHING, LIKELY = 0.005, 0.75
"""No label is certain, and a murmur that is only `likely` has this chance."""

AS_RECORDED_WEIGHT = 4

CLICK_WEIGHT, BREATHING_ADULT_WEIGHT, MANIKIN_WEIGHT = 3.5, 4, 5
"""These count for more than their source, since they give the most false alarms."""

POOR_OFFSET = 1.4
"""A needless `unknown` does less harm than a false `absent`, so a chance of 0.2 is enough."""


@dataclass(frozen=True)
class LabelledCycle:
    """The `cells` of one mean cycle, and the labels of the sound that gave it."""

    cells: Floats
    truth: Truth
    poor: bool | None
    as_recorded: bool


def _varied(cells: Floats, rng: np.random.Generator, hiss: bool) -> tuple[Floats, Floats]:
    """The levels and context of the mean cycles `cells`, each changed a little."""
    levels = cells[:, :LEVELS].reshape(-1, SLICES, BANDS)
    by_band, by_cycle = (len(cells), 1, BANDS), (len(cells), 1, 1)
    if hiss:
        floors = np.sort(levels, axis=1)[:, [SLICES // 7]] + rng.uniform(*HISS_RANGE, by_cycle)
        noise = np.exp2(floors + rng.standard_normal(by_band)) * (rng.random(by_cycle) < 0.5)
        levels = np.log2(np.exp2(levels) + noise.astype("f4"))
    levels = levels + TILT * rng.standard_normal(by_band, "f4").cumsum(axis=2)
    levels += JITTER * rng.standard_normal(levels.shape, "f4")
    stretches = np.exp(STRETCH * rng.standard_normal((len(cells), 1), "f4"))
    lengths, spreads = stretches * cells[:, LEVELS:CELLS], cells[:, CELLS:]
    return detector.describe(np.hstack([levels.reshape(-1, LEVELS), lengths, spreads]))


def _batches(
    seen: Sequence[LabelledCycle],
    weights: Floats,
    labels: Any,
    rng: np.random.Generator,
    hiss: bool,
) -> Iterator[tuple[Floats, Floats, Any]]:
    cells, table = np.array([s.cells for s in seen], "f4"), np.array(labels, "f4")
    for rows in drawn(weights, BATCH, rng):
        yield *_varied(cells[rows], rng, hiss), table[rows]


def _steps(seen: Sequence[LabelledCycle]) -> int:
    return int(np.clip(STEPS_PER_EXAMPLE * len(seen), *STEP_COUNTS))


def _sizes(*runs: tuple[int, float]) -> Any:
    return np.concatenate([np.full(count, size, "f4") for count, size in runs])


_WINDOW_SIZES = _sizes(
    (detector.WIDTH * BANDS, LEVEL_SIZE),
    (detector.WINDOW_INPUTS - detector.WIDTH * BANDS, CONTEXT_SIZE),
)
_CYCLE_SIZES = _sizes(
    (detector.CYCLE_INPUTS - detector.CONTEXT, 1), (detector.CONTEXT, CONTEXT_SIZE)
)
_SHAPE_SIZES = _sizes(
    (detector.SHAPE_INPUTS - detector.CONTEXT, 2.5), (detector.CONTEXT, CONTEXT_SIZE)
)


def _emphasis(seen: LabelledCycle) -> float:
    if seen.truth.source == "manikin":
        return MANIKIN_WEIGHT
    if seen.truth.source == "normal" and seen.poor is not False:
        return BREATHING_ADULT_WEIGHT
    return CLICK_WEIGHT if seen.truth.extra == "click" and not seen.truth.present else 1


def _fit_detector(seen: Sequence[LabelledCycle], rng: np.random.Generator) -> tuple[Layers, Layers]:
    """`window` and `cycle`, which are fitted together."""
    jax, pooling = load_jax(), (detector.POOLING / detector.GROUPS[:, None]).astype("f4")
    labels = [
        [
            [
                LIKELY if s.truth.source == "likely" else s.truth.present,
                bool(s.poor),
                *s.truth.phases,
            ],
            [
                not (s.truth.source == "doubtful" and s.poor),
                POOR_WEIGHT * (s.poor is not None),
                *[PHASE_WEIGHT * bool(s.truth.classes)] * 2,
            ],
        ]
        for s in seen
    ]

    def loss(networks: tuple[Layers, Layers], batch: Any) -> Any:
        (window, cycle), (windows, context, wanted) = networks, batch
        pooled = pooling @ jax.nn.relu(forward(window, windows / _WINDOW_SIZES))
        inputs = jax.numpy.hstack([pooled.reshape(BATCH, -1), context]) / _CYCLE_SIZES
        errors = cross_entropy(forward(cycle, inputs), wanted[:, 0].clip(SMOOTHING, 1 - SMOOTHING))
        return (wanted[:, 1] * errors).sum(axis=1).mean()

    weights = detection_weights([s.truth for s in seen]) * [
        _emphasis(s) * (AS_RECORDED_WEIGHT if s.as_recorded else 1) for s in seen
    ]
    batches = (
        (detector.window_inputs(levels, context), context, wanted)
        for levels, context, wanted in _batches(seen, weights, labels, rng, hiss=True)
    )
    start = (
        new_layers([detector.WINDOW_INPUTS, WINDOW_UNITS, detector.CHANNELS], rng),
        new_layers([detector.CYCLE_INPUTS, CYCLE_UNITS, detector.CYCLE_OUTPUTS], rng),
    )
    window, cycle = descend(
        start, loss, batches, _steps(seen), rate=RATE, weight_decay=WEIGHT_DECAY, label="murmur"
    )
    return with_scaling(window, 0, _WINDOW_SIZES), with_scaling(cycle, 0, _CYCLE_SIZES)


def _fit_shape(seen: Sequence[LabelledCycle], rng: np.random.Generator) -> Layers:
    """Each phase's classes compete among themselves."""
    jax, weights = load_jax(), timing_weights([s.truth for s in seen])
    labels = [[name in s.truth.classes for name in CLASSES] for s in seen]

    def loss(layers: Layers, batch: Any) -> Any:
        inputs, wanted = batch
        phases = jax.numpy.hsplit(forward(layers, inputs), [len(SYSTOLIC)])
        return -(wanted * jax.numpy.hstack([jax.nn.log_softmax(p) for p in phases])).sum() / BATCH

    cells = np.array([s.cells for s in seen])
    mean = detector.shape_inputs(*detector.describe(cells))[weights > 0].mean(0)
    batches = (
        (((detector.shape_inputs(levels, context) - mean) / _SHAPE_SIZES).astype("f4"), wanted)
        for levels, context, wanted in _batches(seen, weights, labels, rng, hiss=False)
    )
    start = new_layers([detector.SHAPE_INPUTS, SHAPE_UNITS, len(CLASSES)], rng)
    steps = _steps(seen) // 4
    fitted = descend(
        start, loss, batches, steps, rate=RATE, weight_decay=SHAPE_DECAY, label="murmur_shape"
    )
    return with_scaling(fitted, mean, _SHAPE_SIZES)


def _fit_grade(seen: Sequence[LabelledCycle], seed: int) -> tuple[Layers, Floats]:
    """The network, and the rows that it was fitted on."""
    truths = [s.truth for s in seen if s.truth.loud is not None]
    cells = np.array([s.cells for s in seen if s.truth.loud is not None])
    systolic = np.array([truth.phases != [False, True] for truth in truths])
    x = detector.grade_inputs(detector.shape_inputs(*detector.describe(cells)), systolic)
    loud = np.array([[truth.loud] for truth in truths])
    return fit_levels(x, loud, grade_weights(truths), GRADE_UNITS, _steps(seen) // 3, seed), x


def fit_networks(
    seen: Sequence[LabelledCycle], seed: int, used: Sequence[Recording]
) -> list[StoredModel]:
    """`window`, `cycle`, `shape` and `grade`, with 8-bit weights."""

    def stored(layers: Layers, rows: Floats) -> StoredModel:
        return packed(store_layers(layers, rows, MEAN_BITS, used), rows)

    rng = np.random.default_rng(seed)
    (window_layers, (*hidden, (last, biases))), shape = (
        _fit_detector(seen, rng),
        _fit_shape(seen, rng),
    )
    sample = [s for number, s in enumerate(seen) if s.as_recorded or number % 8 == 0]
    levels, context = detector.describe(np.array([s.cells for s in sample]))
    window = stored(window_layers, np.concatenate(detector.window_inputs(levels, context)))
    pooled = detector.cycle_inputs(levels, context, window.reference)
    scores = np.array(forward([*hidden, (last, biases)], pooled))[:, detector.MURMUR_ODDS]
    real = [number for number, s in enumerate(sample) if s.as_recorded]
    biases = biases.copy()
    biases[detector.MURMUR_ODDS] += offset_for(scores[real], [sample[n].truth for n in real])
    biases[detector.POOR_ODDS] += POOR_OFFSET
    cycle = stored([*hidden, (last, biases)], pooled)
    return [
        window,
        cycle,
        stored(shape, detector.shape_inputs(levels, context)),
        stored(*_fit_grade(seen, seed)),
    ]
