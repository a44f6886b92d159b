"""Estimators to m2cgen's expression tree: by its own assemblers, and by those that it lacks.

m2cgen builds a sum by recursing once for each term, which overruns Python's limit near 500 support
vectors. So its assemblers run here from private copies of their modules, whose sums are balanced.
The m2cgen that the rest of the program sees is not changed.
"""

import importlib.util
from collections.abc import Sequence
from functools import cache
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from m2cgen import assemblers, ast
from m2cgen.assemblers import utils

from ...reference.arrays import Floats
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.svm import Svm
from .estimators import BOOSTED, FORESTS, HISTOGRAM_BOOSTED, LINEAR, MLPS, SVMS, TREES


def tree_of(model: Any) -> Any:
    """The tree of an estimator, of a projection, or of the float tables in a model file.

    An MLP's outputs are those before any softmax or final logistic.
    """
    if isinstance(model, MLPS):
        activations = [model.activation] * (len(model.coefs_) - 1) + ["identity"]
        weights = [matrix.T for matrix in model.coefs_]
        return _network(list(zip(weights, model.intercepts_, activations, strict=True)))
    if isinstance(model, Mlp):
        return _network([(each.weights, each.biases, each.activation) for each in model.layers])
    if isinstance(model, Layer):
        return _linear(model.weights, model.biases)
    if isinstance(model, LINEAR):
        return _linear(model.coef_, model.intercept_)
    if isinstance(model, Svm):
        return _stored_svm(model)
    if isinstance(model, SVMS):
        return _private("svm").SklearnSVMModelAssembler(model).assemble()
    if isinstance(model, TREES):
        return assemblers.TreeModelAssembler(model).assemble()
    if isinstance(model, BOOSTED):
        return _boosted(model)
    assert isinstance(model, FORESTS)
    return _private("ensemble").RandomForestModelAssembler(model).assemble()


def _balanced(operation: Any, *terms: Any, to_reuse: bool = False) -> Any:
    """Stands in for m2cgen's `apply_op_to_expressions`."""
    if len(terms) == 1:
        return terms[0]
    halves = terms[: len(terms) // 2], terms[len(terms) // 2 :]
    result = utils.apply_bin_op(*(_balanced(operation, *half) for half in halves), operation)
    result.to_reuse = to_reuse
    return result


@cache
def _private(name: str) -> ModuleType:
    spec = importlib.util.find_spec(f"m2cgen.assemblers.{name}")
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    shallow = SimpleNamespace(**vars(utils) | {"apply_op_to_expressions": _balanced})
    package = SimpleNamespace(**vars(assemblers) | {"utils": shallow})
    vars(module).update(utils=shallow, assemblers=package)
    return module


def _linear(weights: Floats, biases: Floats) -> Any:
    rows = np.atleast_2d(weights)
    model = SimpleNamespace(coef_=rows, intercept_=np.broadcast_to(biases, len(rows)))
    return _private("linear").SklearnLinearModelAssembler(model).assemble()


def _stored_svm(svm: Svm) -> Any:
    model = SimpleNamespace(
        kernel="rbf",
        _gamma=svm.gamma,
        support_vectors_=svm.vectors,
        dual_coef_=svm.weights,
        intercept_=svm.intercepts,
    )
    assembler = _private("svm").SklearnSVMModelAssembler(model)
    return _vector([assembler._assemble_single_output(k) for k in range(len(svm.intercepts))])


def _boosted(model: Any) -> Any:
    """The scores of gradient boosting, in the form of a forest: the mean of its trees.

    So each leaf is multiplied by the number of trees. The first tree's also hold the start.
    """
    if isinstance(model, HISTOGRAM_BOOSTED):
        start, rate = model._baseline_prediction.ravel(), 1.0
        names = "is_leaf", "feature_idx", "num_threshold", "left", "right", "value"
        steps = [[[t.nodes[name] for name in names] for t in step] for step in model._predictors]
    else:
        start = model._raw_predict_init(np.zeros((1, model.n_features_in_)))[0]
        rate, steps = model.learning_rate, [[_nodes(t.tree_) for t in s] for s in model.estimators_]
    count = len(steps) * len(start)

    def assembled(nodes: list[Any], node: int, weights: Floats, base: Floats) -> Any:
        is_leaf, feature, threshold, left, right, value = (column[node] for column in nodes)
        if is_leaf:
            return _vector([ast.NumVal(count * each) for each in base + value * weights])
        test = utils.lte(ast.FeatureRef(feature), ast.NumVal(threshold))
        return ast.IfExpr(test, *(assembled(nodes, k, weights, base) for k in (left, right)))

    trees = [
        assembled(nodes, 0, rate * np.eye(len(start))[score], start * (number == score == 0))
        for number, step in enumerate(steps)
        for score, nodes in enumerate(step)
    ]
    total = _balanced(ast.BinNumOpType.ADD, *trees)
    return utils.apply_bin_op(total, ast.NumVal(1 / count), ast.BinNumOpType.MUL)


def _nodes(tree: Any) -> list[Any]:
    left, right = tree.children_left, tree.children_right
    return [left < 0, tree.feature, tree.threshold, left, right, tree.value.ravel()]


def _vector(outputs: list[Any]) -> Any:
    return outputs[0] if len(outputs) == 1 else ast.VectorVal(outputs)


def _network(layers: Sequence[tuple[Floats, Floats, str]]) -> Any:
    """Each layer has a row of weights and a bias for each unit, and an activation."""
    units = [ast.FeatureRef(index) for index in range(layers[0][0].shape[1])]
    for number, (weights, biases, activation) in enumerate(layers, 1):
        products = [map(utils.mul, units, map(ast.NumVal, row)) for row in weights]
        units = [
            _balanced(ast.BinNumOpType.ADD, ast.NumVal(bias), *terms)
            for terms, bias in zip(products, biases, strict=True)
        ]
        if number < len(layers):
            units = [_activate(unit, activation) for unit in units]
    return _vector(units)


def _activate(unit: Any, activation: str) -> Any:
    if activation == "tanh":
        return ast.TanhExpr(unit, to_reuse=True)
    if activation == "logistic":
        return ast.SigmoidExpr(unit, to_reuse=True)
    unit = ast.IdExpr(unit, to_reuse=True)
    if activation == "identity":
        return unit
    # max(x, 0), in a form that m2cgen can keep in a variable.
    return utils.mul(ast.NumVal(0.5), utils.add(unit, ast.AbsExpr(unit)), to_reuse=True)
