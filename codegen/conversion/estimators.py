"""Which scikit-learn models `convert` takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import dummy, ensemble, linear_model, neural_network, svm, tree
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from ...common.errors import StethosError
from ...reference.arrays import Flags, Ints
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
HISTOGRAM_BOOSTED = (
    ensemble.HistGradientBoostingClassifier,
    ensemble.HistGradientBoostingRegressor,
)
BOOSTED = (
    ensemble.GradientBoostingClassifier,
    ensemble.GradientBoostingRegressor,
    *HISTOGRAM_BOOSTED,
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
    LinearDiscriminantAnalysis,
    *(kind for name, kind in vars(linear_model).items() if name in _LINEAR_NAMES.split()),
)


@dataclass(frozen=True)
class Parts:
    """`front` is all the steps before the estimator: one line for each feature, or a matrix.

    If `selected` marks some features, there are lines for those alone.
    """

    front: Scaler | Layer
    estimator: Any
    selected: Flags | None = None

    @property
    def width(self) -> int:
        if isinstance(self.front, Layer):
            return int(self.front.weights.shape[1])
        return len(self.front.gain if self.selected is None else self.selected)

    @property
    def used(self) -> Ints:
        """The numbers of the features that `front` takes."""
        return np.arange(self.width) if self.selected is None else np.flatnonzero(self.selected)


def check_estimator(estimator: Any) -> None:
    """Refuse a last step that is not supported, not fitted, or too large."""
    named = SVMS + MLPS + TREES + FORESTS + BOOSTED
    if type(estimator) not in named + LINEAR:
        raise StethosError(
            f"unsupported model {type(estimator).__name__}; the supported ones are"
            f" {', '.join(kind.__name__ for kind in named)}, and linear models such as"
            " LinearRegression, Ridge, LogisticRegression, LinearSVC and LinearDiscriminantAnalysis"
        )
    check_fitted(estimator)
    if (size := _checked_size(estimator)) > WEIGHT_LIMIT:
        raise StethosError(f"the model has {size} weights; the limit is {WEIGHT_LIMIT}")


def check_fitted(step: Any) -> None:
    try:
        check_is_fitted(step)
    except NotFittedError as error:
        raise StethosError(f"the {type(step).__name__} is not fitted") from error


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
    if isinstance(estimator, TREES + FORESTS + BOOSTED):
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
    if np.any(getattr(estimator, "is_categorical_", None)):
        raise StethosError(
            f"a {name} with categorical splits is not supported; give each category a column of"
            " its own, and fit it with categorical_features=None"
        )
    if (loss := getattr(estimator, "loss", "")) in ("poisson", "gamma") or not isinstance(
        loss, str
    ):
        raise StethosError(f"a {name} with loss={loss!r} is not supported")
    start = getattr(estimator, "init_", "zero")
    if not isinstance(start, str | dummy.DummyClassifier | dummy.DummyRegressor):
        raise StethosError(f"a {name} that starts from another model is not supported")
    if getattr(estimator, "n_outputs_", 1) > 1:
        raise StethosError(f"a {name} with several outputs is not supported; fit one for each")
    if len(getattr(estimator, "classes_", ())) == 1:
        raise StethosError(f"the {name} was fitted on a single class")
    if isinstance(estimator, HISTOGRAM_BOOSTED):
        tables = [each.nodes for step in estimator._predictors for each in step]
        nodes, depth = sum(map(len, tables)), max(table["depth"].max() for table in tables)
    else:
        trees = [each.tree_ for each in np.ravel(getattr(estimator, "estimators_", [estimator]))]
        nodes, depth = sum(each.node_count for each in trees), max(each.max_depth for each in trees)
    for what, size, limit in ("nodes", nodes, NODE_LIMIT), ("levels", depth, DEPTH_LIMIT):
        if size > limit:
            raise StethosError(f"the {name} has {size} {what}; the limit is {limit}. Set max_depth")
