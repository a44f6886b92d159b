"""From m2cgen's expression tree to the tables of a model.

The tree is read as weighted sums of units. A unit is a feature, an RBF kernel, or an activation or
a power of another sum. Units at the same depth make a layer. A tree of conditions is a forest.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from m2cgen import ast

from ...reference.arrays import Floats
from ...reference.models.forest import LEAF, Forest, Trees
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.polynomial import Polynomial
from ...reference.models.projected import Core
from ...reference.models.svm import Svm


@dataclass(frozen=True, eq=False)
class _Unit:
    kind: Literal["feature", "relu", "tanh", "rbf", "power"]
    argument: Any


Sum = dict[_Unit | None, float]
"""Weights by unit, with the constant under None."""


def lower(tree: Any, features: int) -> Core:
    """The tables that compute the same outputs as `tree`."""
    reader = _Reader(features)
    outputs = tree.exprs if isinstance(tree, ast.VectorVal) else [tree]
    sums = [reader.read(output) for output in outputs]
    units = _units(sums)
    if units[0].kind == "rbf":
        vectors = np.array([unit.argument[1] for unit in units])
        return Svm(vectors, units[0].argument[0], *_matrix(sums, units))
    if units[0].kind == "power":
        inner = Layer(*_matrix([unit.argument[1] for unit in units], reader.features), "identity")
        return Polynomial(inner, units[0].argument[0], Layer(*_matrix(sums, units), "identity"))
    layers: list[Layer] = []
    activation: Literal["identity", "relu", "tanh"] = "identity"
    while (kind := units[0].kind) in ("relu", "tanh"):
        layers.insert(0, Layer(*_matrix(sums, units), activation))
        activation, sums = kind, [unit.argument for unit in units]
        units = _units(sums)
    return Mlp((Layer(*_matrix(sums, reader.features), activation), *layers))


def lower_forest(tree: Any, compares_singles: bool) -> Forest:
    """The nodes of one decision tree, or of the mean of several.

    `compares_singles` says whether the estimator rounds its features to float32.
    """
    if isinstance(tree, ast.BinExpr):  # The sum of the trees, times one over their number.
        tree = tree.left
    roots: list[int] = []
    nodes: list[Any] = []
    above: dict[int, int] = {}
    for root in _terms(tree):
        roots.append(len(nodes))
        pending: list[tuple[Any, int | None]] = [(root, None)]
        while pending:
            node, parent = pending.pop()
            if parent is not None:
                above[parent] = len(nodes)
            if isinstance(node, ast.IfExpr):
                pending += [(node.orelse, len(nodes)), (node.body, None)]
            nodes.append(node)
    features, thresholds = np.full(len(nodes), LEAF), np.zeros(len(nodes))
    children, values = np.zeros(len(nodes), np.int64), np.zeros((len(nodes), tree.output_size))
    for number, node in enumerate(nodes):
        if isinstance(node, ast.IfExpr):
            features[number], thresholds[number] = node.test.left.index, node.test.right.value
            children[number] = above[number]
        else:
            values[number] = [leaf.value for leaf in getattr(node, "exprs", [node])]
    thresholds = thresholds.clip(-1e38, 1e38)
    # A feature may equal a threshold in doubles, and must still do so after our own scaling.
    moved = (
        _before_rounding(thresholds) if compares_singles else thresholds + abs(thresholds) / 2**40
    )
    return Forest(Trees(np.array(roots), features, moved, children, values))


def _before_rounding(thresholds: Floats) -> Floats:
    """scikit-learn rounds features to float32 first. These decide the same without that."""
    nearest = thresholds.astype(np.float32)
    below = np.where(nearest > thresholds, np.nextafter(nearest, np.float32(-np.inf)), nearest)
    return (below.astype(np.float64) + np.nextafter(below, np.float32(np.inf))) / 2


def _units(sums: list[Sum]) -> list[_Unit]:
    return list(dict.fromkeys(unit for terms in sums for unit in terms if unit))


def _matrix(sums: list[Sum], units: list[_Unit]) -> tuple[Floats, Floats]:
    weights = np.array([[terms.get(unit, 0.0) for unit in units] for terms in sums])
    return weights, np.array([terms.get(None, 0.0) for terms in sums])


def _is(node: Any, operation: Any) -> bool:
    return isinstance(node, ast.BinExpr) and node.op is operation


def _terms(node: Any) -> list[Any]:
    """The terms of a sum, left to right, found without recursion since sums run to thousands."""
    terms, pending = [], [node]
    while pending:
        node = pending.pop()
        if _is(node, ast.BinNumOpType.ADD) and not isinstance(node.right, ast.AbsExpr):
            pending += [node.right, node.left]
        else:
            terms.append(node)
    return terms


class _Reader:
    def __init__(self, features: int) -> None:
        self.features = [_Unit("feature", index) for index in range(features)]
        # By identity: m2cgen's own hash walks the whole subtree.
        self._shared: dict[int, Sum] = {}

    def read(self, node: Any) -> Sum:
        total: Sum = defaultdict(float)
        for term in _terms(node):
            factor = 1.0
            if _is(term, ast.BinNumOpType.MUL):
                left_is_number = isinstance(term.left, ast.NumVal)
                factor = float((term.left if left_is_number else term.right).value)
                term = term.right if left_is_number else term.left
            if id(term) not in self._shared:
                self._shared[id(term)] = self._term(term)
            for unit, weight in self._shared[id(term)].items():
                total[unit] += factor * weight
        return total

    def _term(self, node: Any) -> Sum:
        if isinstance(node, ast.NumVal):
            return {None: float(node.value)}
        if isinstance(node, ast.FeatureRef):
            return {self.features[node.index]: 1.0}
        if isinstance(node, ast.IdExpr):
            return self.read(node.expr)
        if isinstance(node, ast.TanhExpr):
            return {_Unit("tanh", self.read(node.expr)): 1.0}
        if isinstance(node, ast.SigmoidExpr):  # logistic(x) = (1 + tanh(x / 2)) / 2
            halved = {unit: weight / 2 for unit, weight in self.read(node.expr).items()}
            return {None: 0.5, _Unit("tanh", halved): 0.5}
        if isinstance(node, ast.PowExpr):
            return {_Unit("power", (int(node.exp_expr.value), self.read(node.base_expr))): 1.0}
        if isinstance(node, ast.ExpExpr):  # exp(-gamma * sum of (vector[i] - x[i]) ** 2)
            vector = [float(square.base_expr.left.value) for square in _terms(node.expr.right)]
            return {_Unit("rbf", (-float(node.expr.left.value), vector)): 1.0}
        if _is(node, ast.BinNumOpType.ADD) and isinstance(node.right, ast.AbsExpr):
            return {_Unit("relu", self.read(node.left)): 2.0}  # x + |x|
        if _is(node, ast.BinNumOpType.ADD) or _is(node, ast.BinNumOpType.MUL):
            return self.read(node)
        raise NotImplementedError(f"no integer form for {type(node).__name__}")
