"""Chooses Q formats for the models that work on 32-bit features as they are.

Those are linear models, polynomial kernels and forests, and the projection in front of any model.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint.arith import quantise
from ...fixedpoint.models import forest as fixed_forest
from ...fixedpoint.models import polynomial as fixed_polynomial
from ...fixedpoint.models.chain import Chain, Step
from ...fixedpoint.models.linear import Linear
from ...reference.arrays import Floats, Ints
from ...reference.models.forest import LEAF, Forest, Trees
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.model import Model
from ...reference.models.polynomial import Polynomial
from ...reference.models.projected import Core
from ...reference.models.scaler import Scaler
from .quantiser import check_bounds, quantise_model

SPARE_BITS = 4
"""Features and scores saturate at least this far above their peak in the calibration data."""

_PROBABILITY_BITS = 24
_MOST_SHIFT = 61


def quantise_chain(
    front: Scaler | Layer, core: Core, rows: Floats, input_bits: int | None, score_bits: int | None
) -> Chain:
    """`core` behind `front` in integers. Formats left as None are chosen here."""
    bits = _bits_for(rows) if input_bits is None else np.full(rows.shape[1], input_bits)
    if (np.abs(rows) * 2.0**bits > 2**31).any():
        raise StethosError(f"the features do not fit {input_bits} fraction bits; ask for fewer")
    inputs = front.apply(rows) if isinstance(front, Scaler) else front.sums(rows)
    projection = None
    last: Step
    if isinstance(core, Forest) and isinstance(front, Scaler):
        if input_bits is None:  # Beyond the outermost thresholds, saturating changes nothing.
            bits = bits + SPARE_BITS - 1
        last, score_bits = _forest(core, front, rows, bits, score_bits)
    elif isinstance(core, Polynomial):
        score_bits = _score_bits(core.scores(inputs), score_bits)
        last = _polynomial(replace(core, inner=_after(front, core.inner)), rows, bits, score_bits)
    elif isinstance(core, Mlp) and len(core.layers) == 1:
        score_bits = _score_bits(core.scores(inputs), score_bits)
        last = _linear(_after(front, core.layers[0]), rows, bits, score_bits)
    else:
        assert isinstance(front, Layer)
        plain = Scaler(np.ones(len(front.biases)), np.zeros(len(front.biases)))
        if isinstance(core, Forest):
            inner_bits = _bits_for(inputs)
            last, score_bits = _forest(core, plain, inputs, inner_bits, score_bits)
        else:
            last = quantise_model(Model(plain, core), inputs, None, score_bits)
            inner_bits, score_bits = last.input_bits, last.score_bits
        projection = _linear(front, rows, bits, inner_bits)
    chain = Chain(bits, score_bits, projection, last)
    check_bounds(chain.bounds())
    return chain


def _bits_for(rows: Floats) -> Ints:
    return np.asarray(31 - SPARE_BITS - np.frexp(np.abs(rows).max(axis=0))[1], np.int64)


def _score_bits(scores: Floats, wanted: int | None) -> int:
    if wanted is not None and np.abs(scores).max() * 2.0**wanted >= 2**31:
        raise StethosError(f"the scores do not fit {wanted} fraction bits; ask for fewer")
    return int(_bits_for(scores.reshape(-1, 1))[0]) if wanted is None else wanted


def _after(front: Scaler | Layer, layer: Layer) -> Layer:
    """One layer that does the work of both."""
    if isinstance(front, Scaler):
        return Layer(layer.weights * front.gain, layer.sums(front.offset), "identity")
    return Layer(layer.weights @ front.weights, layer.sums(front.biases), "identity")


def _linear(layer: Layer, rows: Floats, input_bits: ArrayLike, output_bits: ArrayLike) -> Linear:
    """The weights of a row add up to less than 2**30, so no features can overflow its sum."""
    unit, gain = 2.0 ** np.asarray(input_bits), 2.0 ** np.asarray(output_bits)
    weights, biases = layer.weights / unit * np.reshape(gain, (-1, 1)), layer.biases * gain
    size = np.abs(weights).sum(axis=1) + np.abs(biases) / 2**31
    shifts = np.minimum(30 - np.frexp(size)[1].astype(np.int64), _MOST_SHIFT)
    if shifts.min() < 0:
        raise StethosError("the model's weights are too large; ask for more input bits")
    exact = weights * 2.0 ** shifts[:, None]
    rounded = quantise(exact)
    # The bias takes up the weights' rounding at the features' mean.
    mean = (rows.mean(axis=0) * unit).clip(-(2**31), 2**31)
    biases = quantise(biases * 2.0**shifts + (exact - rounded) @ mean)
    return Linear(rounded, biases + ((1 << shifts) >> 1), shifts)


def _polynomial(
    model: Polynomial, rows: Floats, input_bits: Ints, score_bits: int
) -> fixed_polynomial.Polynomial:
    """Each kernel is scaled to one at its own reach, and its weights undo that."""
    inner, degree, bases = model.inner, model.degree, model.inner.sums(rows)
    # Each bit of headroom in a base costs its power `degree` bits.
    reach = np.abs(bases).max(axis=0) * 2 ** min(SPARE_BITS, 10 / max(degree, 1))
    reach = np.where(reach > 0, reach, 1.0)
    inner = Layer(inner.weights / reach[:, None], inner.biases / reach, "identity")
    outer = replace(model.outer, weights=model.outer.weights * reach**degree)
    return fixed_polynomial.Polynomial(
        _linear(inner, rows, input_bits, fixed_polynomial.BITS),
        degree,
        _linear(outer, (bases / reach) ** degree, fixed_polynomial.BITS, score_bits),
    )


def _forest(
    forest: Forest, scaler: Scaler, rows: Floats, input_bits: Ints, score_bits: int | None
) -> tuple[fixed_forest.Forest, int]:
    """The scaler goes into the thresholds. Several outputs are a classifier's probabilities."""
    trees, count = forest.trees, len(forest.trees.roots)
    of = trees.features
    thresholds = (trees.thresholds - scaler.offset[of]) / scaler.gain[of] * 2.0 ** input_bits[of]
    thresholds = np.floor(thresholds).clip(-(2**31) + 1, 2**31 - 2).astype(np.int64)
    if trees.values.shape[1] > 1:
        score_bits = _PROBABILITY_BITS if score_bits is None else score_bits
        values = _shares(trees.values) * (of == LEAF)[:, None]
        gain_q16 = round(2.0 ** (score_bits - fixed_forest.LEAF_BITS + 16) / count)
    else:
        score_bits = _score_bits(trees.values, score_bits)
        values, gain_q16 = quantise(trees.values / count, score_bits), 1 << 16
    fixed = replace(trees, thresholds=thresholds, values=values)
    return fixed_forest.Forest(
        fixed, gain_q16, _mostly_above(trees, scaler.apply(rows))
    ), score_bits


def _shares(probabilities: Floats) -> Ints:
    """Rounded so that each row adds up to exactly one. Of equal classes, the first gains."""
    exact = probabilities * (1 << fixed_forest.LEAF_BITS)
    shares = np.floor(exact).astype(np.int64)
    missing = (1 << fixed_forest.LEAF_BITS) - shares.sum(axis=1, keepdims=True)
    ranks = np.argsort(shares - exact, axis=1, kind="stable").argsort(axis=1)
    return np.asarray(shares + (ranks < missing))


def _mostly_above(trees: Trees[np.float64], x: Floats) -> Ints:
    visits = np.zeros(len(trees.features) + 1, np.int64)
    for root in trees.roots:
        before = np.full(len(x), LEAF)
        for nodes in trees.paths(x, root):
            np.add.at(visits, nodes[nodes != before], 1)
            before = nodes
    return (visits[trees.above] > visits[1:]).astype(np.int64)
