"""The steps of a scikit-learn model: its wrappers taken off, and its front as one affine map."""

import warnings
from typing import Any

import numpy as np
from sklearn import decomposition, preprocessing
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_selection import RFE, SelectorMixin
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import FixedThresholdClassifier, TunedThresholdClassifierCV
from sklearn.pipeline import Pipeline

from ...common.errors import StethosError
from ...reference.arrays import Floats
from ...reference.models.mlp import Layer
from ...reference.models.scaler import Scaler
from .estimators import Parts, check_estimator, check_fitted

_SCALERS = (
    preprocessing.StandardScaler,
    preprocessing.MinMaxScaler,
    preprocessing.MaxAbsScaler,
    preprocessing.RobustScaler,
)
_PROJECTIONS = (
    decomposition.PCA,
    decomposition.IncrementalPCA,
    decomposition.TruncatedSVD,
    LinearDiscriminantAnalysis,
)
_FAR = 2.0**30
"""The steps are affine, so a few points give them. Those lie this far apart, so that a large offset
does not cost the gains their precision."""


def steps_of(model: Any) -> tuple[list[Any], Any]:
    """The steps in order, and the wrapper that sets the last one's threshold, or None."""
    if isinstance(model, FrozenEstimator):
        return steps_of(model.estimator)
    if isinstance(model, TunedThresholdClassifierCV | FixedThresholdClassifier):
        check_fitted(model)
        return steps_of(getattr(model, "estimator_", model.estimator))[0], model
    if isinstance(model, RFE):  # As the last step, it selects and then predicts.
        check_fitted(model)
        steps, threshold = steps_of(model.estimator_)
        return [model, *steps], threshold
    if hasattr(model, "refit") and hasattr(model, "estimator") and not isinstance(model, type):
        if not hasattr(model, "best_estimator_"):
            cause = "is not fitted" if model.refit else "has no best estimator: use refit=True"
            raise StethosError(f"the {type(model).__name__} {cause}")
        return steps_of(model.best_estimator_)
    if not isinstance(model, Pipeline) or not (named := _active(model)):
        return [model], None
    steps, threshold = steps_of(named[-1])
    return [*(inner for step in named[:-1] for inner in _transformers(step)), *steps], threshold


def split(steps: list[Any]) -> Parts:
    """Check that the steps are supported, and part them into a front and a final estimator."""
    *steps, estimator = steps
    for step in steps:
        is_known = type(step) in _SCALERS + _PROJECTIONS or isinstance(step, SelectorMixin)
        if not is_known or getattr(step, "clip", False):
            supported = ", ".join(kind.__name__ for kind in _SCALERS + _PROJECTIONS)
            raise StethosError(
                f"unsupported step {step!r}; use a feature selector, or one of {supported},"
                " without clip"
            )
        check_fitted(step)
    check_estimator(estimator)
    width = (steps[0] if steps else estimator).n_features_in_
    if any(isinstance(step, _PROJECTIONS) for step in steps):
        ends = transformed(steps, np.vstack([np.zeros(width), _FAR * np.eye(width)]))
        return Parts(Layer((ends[1:] - ends[0]).T / _FAR, ends[0], "identity"), estimator)
    ends = transformed(steps, np.outer([0.0, _FAR], np.ones(width)))
    selected = np.ones(width, bool)
    for step in steps:
        if isinstance(step, SelectorMixin):
            selected[selected.copy()] = step.get_support()
    scaler = Scaler(gain=(ends[1] - ends[0]) / _FAR, offset=ends[0])
    return Parts(scaler, estimator, None if selected.all() else selected)


def transformed(steps: list[Any], x: Floats) -> Floats:
    """`x` after each of `steps`."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "X does not have valid feature names")
        for step in steps:
            x = np.asarray(step.transform(x), np.float64)
    return x


def _active(pipeline: Pipeline) -> list[Any]:
    return [step for _, step in pipeline.steps if step not in (None, "passthrough")]


def _transformers(step: Any) -> list[Any]:
    if isinstance(step, FrozenEstimator):
        return _transformers(step.estimator)
    if hasattr(step, "best_estimator_"):
        return _transformers(step.best_estimator_)
    if isinstance(step, Pipeline):
        return [inner for each in _active(step) for inner in _transformers(each)]
    return [step]
