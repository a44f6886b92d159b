"""Trees in integers: thresholds in the features' formats, and leaves in the scores'."""

import numpy as np

from ...fixedpoint.arith import quantise
from ...fixedpoint.models import forest as fixed_forest
from ...fixedpoint.models.chain import float32_patterns, in_order
from ...reference.arrays import Floats, Ints
from ...reference.models.forest import LEAF, Forest, Trees
from ...reference.models.scaler import Scaler
from .formats import Formats
from .ranges import SPARE_BITS, bits_for, fitting_bits, score_bits_for

_PROBABILITY_BITS = 24
_NEVER = 1e37
"""A threshold above this parts NaN from all numbers."""


def forest_input_bits(forest: Forest, scaler: Scaler, rows: Floats, is_wide: bool) -> Ints:
    """Beyond the outermost thresholds, saturating a feature changes nothing."""
    bits = bits_for(rows) + SPARE_BITS - 1
    if not is_wide:
        return bits
    trees, reach = forest.trees, np.zeros(rows.shape[1])
    counts = (trees.features != LEAF) & (trees.thresholds < _NEVER)
    np.maximum.at(reach, trees.features[counts], np.abs(_unscaled(trees, scaler)[counts]))
    return np.where(reach > 0, fitting_bits(reach, 30), bits)


def quantise_forest(
    forest: Forest, scaler: Scaler, rows: Floats, input_bits: Ints, formats: Formats
) -> tuple[fixed_forest.Forest, int]:
    """The forest, with the scaler in its thresholds, and the fraction bits of its scores."""
    trees, count, score_bits = forest.trees, len(forest.trees.roots), formats.score_bits
    is_leaf = trees.features == LEAF
    leaves = trees.values[is_leaf]
    if leaves.shape[1] > 1 and leaves.min() >= 0 and np.allclose(leaves.sum(axis=1), 1):
        score_bits = _PROBABILITY_BITS if score_bits is None else score_bits
        values = _shares(trees.values) * is_leaf[:, None]
        gain_q16 = round(2.0 ** (score_bits - fixed_forest.LEAF_BITS + 16) / count)
    else:
        if formats.is_wide:  # No features can give a greater score than this.
            most = np.maximum.reduceat(np.abs(trees.values).max(axis=1), trees.roots).mean()
            leaves = np.array([most])
            score_bits = int(fitting_bits(most, 30)) if score_bits is None else score_bits
        score_bits = score_bits_for(leaves, score_bits)
        values, gain_q16 = quantise(trees.values / count, score_bits), 1 << 16
    thresholds = _thresholds(trees, scaler, input_bits, formats)
    fixed = Trees(trees.roots, trees.features, thresholds, trees.above, values)
    mostly_above = _mostly_above(trees, scaler.apply(rows))
    return fixed_forest.Forest(fixed, gain_q16, mostly_above), score_bits


def _unscaled(trees: Trees[np.float64], scaler: Scaler) -> Floats:
    return (trees.thresholds - scaler.offset[trees.features]) / scaler.gain[trees.features]


def _thresholds(trees: Trees[np.float64], scaler: Scaler, bits: Ints, formats: Formats) -> Ints:
    thresholds = _unscaled(trees, scaler)
    if formats.arithmetic == "float32 features":
        # A threshold half way between two floats stands for the lower one.
        return in_order(float32_patterns(np.nextafter(thresholds, -np.inf)))
    thresholds = thresholds * 2.0 ** bits[trees.features]
    if formats.is_wide and not formats.has_users_inputs:
        # Rounded as the features are, so that one which equals its threshold still does.
        thresholds = np.round(thresholds)
    highest = np.where(formats.is_wide & (trees.thresholds >= _NEVER), 2**31 - 1, 2**31 - 2)
    return np.asarray(np.floor(thresholds).clip(-(2**31) + 1, highest), np.int64)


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
