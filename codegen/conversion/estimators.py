"""Which scikit-learn models `convert` takes, and their parts."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import decomposition, ensemble, linear_model, neural_network, preprocessing, svm, tree
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from ...common.errors import StethosError
from ...reference.arrays import Floats
from ...reference.models.mlp import Layer
from ...reference.models.scaler import Scaler

SUPPORT_VECTOR_LIMIT = 10_000
WEIGHT_LIMIT = 1_000_000
NODE_LIMIT = 500_000
DEPTH_LIMIT = 200
DEGREE_LIMIT = 10

SVMS = (svm.SVC, svm.NuSVC, svm.SVR, svm.NuSVR)
MLPS = (neural_network.MLPClassifier, neural_network.MLPRegressor)
TREES = (
    tree.DecisionTreeClassifier,
    tree.DecisionTreeRegressor,
    tree.ExtraTreeClassifier,
    tree.ExtraTreeRegressor,
)
FORESTS = (
    ensemble.RandomForestClassifier,
    ensemble.RandomForestRegressor,
    ensemble.ExtraTreesClassifier,
    ensemble.ExtraTreesRegressor,
)
_LINEAR_NAMES = (
    "ARDRegression BayesianRidge ElasticNet ElasticNetCV HuberRegressor Lars LarsCV Lasso LassoCV"
    " LassoLars LassoLarsCV LassoLarsIC LinearRegression LogisticRegression LogisticRegressionCV"
    " OrthogonalMatchingPursuit OrthogonalMatchingPursuitCV PassiveAggressiveClassifier"
    " PassiveAggressiveRegressor Perceptron QuantileRegressor Ridge RidgeCV RidgeClassifier"
    " RidgeClassifierCV SGDClassifier SGDRegressor TheilSenRegressor"
)
LINEAR = (
    svm.LinearSVC,
    svm.LinearSVR,
    *(kind for name, kind in vars(linear_model).items() if name in _LINEAR_NAMES.split()),
)
_SCALERS = (
    preprocessing.StandardScaler,
    preprocessing.MinMaxScaler,
    preprocessing.MaxAbsScaler,
    preprocessing.RobustScaler,
)
_PROJECTIONS = (decomposition.PCA, decomposition.IncrementalPCA, decomposition.TruncatedSVD)
_FAR = 2.0**30
"""The steps are affine, so a few points give them. Those lie this far apart, so that a large offset
does not cost the gains their precision."""


@dataclass(frozen=True)
class Parts:
    """`front` is all the steps before the estimator: one line for each feature, or a matrix."""

    front: Scaler | Layer
    estimator: Any

    @property
    def width(self) -> int:
        front = self.front
        return len(front.gain) if isinstance(front, Scaler) else int(front.weights.shape[1])


def split(model: Any) -> Parts:
    """Check that `model` is supported, and part it into its front and its final estimator."""
    *steps, estimator = _steps(model)
    if type(estimator) not in SVMS + MLPS + TREES + FORESTS + LINEAR:
        names = ", ".join(kind.__name__ for kind in SVMS + MLPS + TREES + FORESTS)
        raise StethosError(
            f"unsupported model {type(estimator).__name__}; the supported ones are {names},"
            " and linear models such as LinearRegression, Ridge, LogisticRegression and LinearSVC"
        )
    for step in steps:
        if type(step) not in _SCALERS + _PROJECTIONS or getattr(step, "clip", False):
            supported = ", ".join(kind.__name__ for kind in _SCALERS + _PROJECTIONS)
            raise StethosError(f"unsupported step {step!r}; use one of {supported}, without clip")
    for step in (*steps, estimator):
        try:
            check_is_fitted(step)
        except NotFittedError as error:
            raise StethosError(f"the {type(step).__name__} is not fitted") from error
    if (size := _checked_size(estimator)) > WEIGHT_LIMIT:
        raise StethosError(f"the model has {size} weights; the limit is {WEIGHT_LIMIT}")
    width = (steps[0] if steps else estimator).n_features_in_
    if any(isinstance(step, _PROJECTIONS) for step in steps):
        ends = _transform(steps, np.vstack([np.zeros(width), _FAR * np.eye(width)]))
        return Parts(Layer((ends[1:] - ends[0]).T / _FAR, ends[0], "identity"), estimator)
    ends = _transform(steps, np.outer([0.0, _FAR], np.ones(width)))
    return Parts(Scaler(gain=(ends[1] - ends[0]) / _FAR, offset=ends[0]), estimator)


def _steps(model: Any) -> list[Any]:
    if hasattr(model, "refit") and hasattr(model, "estimator") and not isinstance(model, type):
        if not hasattr(model, "best_estimator_"):
            cause = "is not fitted" if model.refit else "has no best estimator: use refit=True"
            raise StethosError(f"the {type(model).__name__} {cause}")
        return _steps(model.best_estimator_)
    if not isinstance(model, Pipeline):
        return [model]
    steps = [step for _, step in model.steps if step not in (None, "passthrough")]
    return [inner for step in steps for inner in _steps(step)] or [model]


def _transform(steps: list[Any], x: Floats) -> Floats:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "X does not have valid feature names")
        for step in steps:
            x = np.asarray(step.transform(x), np.float64)
    return x


def _checked_size(estimator: Any) -> int:
    """The number of weights, of an estimator whose settings are supported."""
    name = type(estimator).__name__
    if isinstance(estimator, MLPS):
        multilabel = estimator.out_activation_ == "logistic" and estimator.n_outputs_ > 1
        if multilabel or estimator.out_activation_ == "exp":
            raise StethosError("multi-label and Poisson MLPs are not supported")
        return sum(weights.size for weights in estimator.coefs_)
    if isinstance(estimator, SVMS):
        return _svm_size(estimator)
    if isinstance(estimator, TREES + FORESTS):
        _check_trees(estimator)
        return 0
    if sparse.issparse(estimator.coef_):
        raise StethosError(f"the {name} has sparse weights; call its densify() first")
    if getattr(getattr(estimator, "_label_binarizer", None), "y_type_", "").startswith(
        "multilabel"
    ):
        raise StethosError(f"a multi-label {name} is not supported")
    return int(np.size(estimator.coef_))


def _svm_size(estimator: Any) -> int:
    if estimator.kernel not in ("rbf", "linear", "poly", "sigmoid"):
        raise StethosError(
            f"unsupported kernel {estimator.kernel!r}; use rbf, linear, poly or sigmoid"
        )
    if estimator.kernel == "poly" and estimator.degree > DEGREE_LIMIT:
        raise StethosError(
            f"the kernel's degree is {estimator.degree}; the limit is {DEGREE_LIMIT}"
        )
    if sparse.issparse(estimator.support_vectors_):
        raise StethosError("the SVM was fitted on a sparse matrix; fit it on a dense one")
    if getattr(estimator, "break_ties", False):
        raise StethosError("break_ties is not supported; ties go to the first class")
    if not 0 < (count := len(estimator.support_vectors_)) <= SUPPORT_VECTOR_LIMIT:
        raise StethosError(
            f"the SVM has {count} support vectors; it may have 1 to {SUPPORT_VECTOR_LIMIT}"
        )
    return int(estimator.support_vectors_.size)


def _check_trees(estimator: Any) -> None:
    name = type(estimator).__name__
    if estimator.n_outputs_ > 1:
        raise StethosError(f"a {name} with several outputs is not supported; fit one for each")
    if getattr(estimator, "n_classes_", None) == 1:
        raise StethosError(f"the {name} was fitted on a single class")
    trees = [each.tree_ for each in getattr(estimator, "estimators_", [estimator])]
    for what, size, limit in (
        ("nodes", sum(each.node_count for each in trees), NODE_LIMIT),
        ("levels", max(each.max_depth for each in trees), DEPTH_LIMIT),
    ):
        if size > limit:
            raise StethosError(f"the {name} has {size} {what}; the limit is {limit}. Set max_depth")
