"""A `CalibratedClassifierCV`: its classifiers, each with curves from its scores to probabilities.

What a calibrator is given depends on the classifier and on the release of scikit-learn: decision
values, probabilities or their logits. So each is tried, and the one that reproduces it is taken.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from ...common.errors import StethosError
from ...fixedpoint.arith import quantise
from ...fixedpoint.models import calibrated as fixed
from ...reference.arrays import Floats, Ints
from ...reference.models.calibrated import Calibrated, Calibration, Response
from .classifiers import logistic_curve
from .decisions import Decision
from .estimators import FORESTS, SVMS, TREES, check_fitted
from .formats import Arithmetic, Formats
from .lowered import Lowered
from .steps import steps_of, transformed

Function = Callable[[Floats], Floats]

_SCORE_BITS = 24
_TOLERANCE = 0.001
"""The most that a table's straight lines may change a probability."""

_REPRODUCED = 0.005
_LOGIT_LIMIT = 16000
_CERTAIN = 2.0**-16
"""Rounding may leave a forest's probability of 0 or 1 this far off, which its logit would show."""

_LEAST = np.finfo(np.float64).eps


@dataclass(frozen=True)
class _Member:
    """`corners` are the responses at which each of the calibration's curves has a corner."""

    lowered: Lowered
    calibration: Calibration
    corners: list[Floats]


@dataclass(frozen=True)
class LoweredCalibrated:
    """The counterpart of `Lowered` for a `CalibratedClassifierCV`."""

    estimator: Any
    members: list[_Member]

    @staticmethod
    def classifiers(steps: list[Any]) -> list[Lowered]:
        """Each of the classifiers in the last step, behind the steps before it."""
        *front, estimator = steps
        check_fitted(estimator)
        each = estimator.calibrated_classifiers_
        return [Lowered.of([*front, *steps_of(member.estimator)[0]]) for member in each]

    @classmethod
    def of(cls, steps: list[Any], classifiers: list[Lowered], rows: Floats) -> "LoweredCalibrated":
        *front, estimator = steps
        inputs = transformed(front, rows)
        with warnings.catch_warnings(action="ignore"):
            pairs = zip(classifiers, estimator.calibrated_classifiers_, strict=True)
            return cls(estimator, [_member(*pair, rows, inputs) for pair in pairs])

    @property
    def arithmetics(self) -> list[Arithmetic]:
        each = [member.lowered.arithmetics for member in self.members]
        return [kind for kind in each[0] if all(kind in kinds for kinds in each)]

    @property
    def reference(self) -> Calibrated:
        return Calibrated(tuple((m.lowered.reference, m.calibration) for m in self.members))

    def quantised(self, rows: Floats, formats: Formats) -> fixed.Calibrated:
        score_bits = _SCORE_BITS if formats.score_bits is None else formats.score_bits
        if not 0 <= score_bits <= 30:
            raise StethosError(f"probabilities do not fit {score_bits} fraction bits")
        formats = replace(formats, score_bits=None)
        if (bits := formats.input_bits) is None:
            bits = self._shared_bits(rows, formats)
            formats = replace(formats, input_bits=bits, is_shared=True)
        models = [member.lowered.quantised(rows, formats) for member in self.members]
        tables = map(_tabled, self.members, (model.score_bits for model in models))
        members = tuple(zip(models, tables, strict=True))
        return fixed.Calibrated(np.full(rows.shape[1], bits), score_bits, members)

    def decision(self, rows: Floats, score_bits: int) -> Decision:
        return Decision(self.estimator.classes_, "argmax", score_bits)

    def float_c(self, function: str) -> str:
        raise StethosError("m2cgen has no float C for a CalibratedClassifierCV")

    def _shared_bits(self, rows: Floats, formats: Formats) -> Ints:
        """For each feature, the fewest bits that a classifier which uses it would choose."""
        bits = np.full(rows.shape[1], np.inf)
        for lowered in (member.lowered for member in self.members):
            used = lowered.parts.used
            bits[used] = np.minimum(bits, lowered.quantised(rows, formats).input_bits)[used]
        return np.asarray(np.nan_to_num(bits, posinf=0), np.int64)


def _member(lowered: Lowered, theirs: Any, rows: Floats, inputs: Floats) -> _Member:
    """`inputs` are the `rows` as they reach `theirs`, a classifier with its calibrators."""
    estimator, classes = lowered.parts.estimator, len(theirs.classes)
    name = type(estimator).__name__
    if len(estimator.classes_) != classes:
        raise StethosError(f"a calibrated {name} was fitted on a fold that lacks a class")
    scores, wanted = lowered.reference.scores(rows), theirs.predict_proba(inputs)
    calibrators = theirs.calibrators
    if theirs.method == "temperature" and classes > 2:
        calibrators = calibrators * classes
    found = []
    for response, given, inverse in _inputs(estimator, classes, theirs.method):
        curves = tuple(partial(_curve, theirs.method, classes, c, given) for c in calibrators)
        calibration = Calibration(classes, response, curves, theirs.method != "isotonic")
        distances = np.abs(calibration.probabilities(scores) - wanted).max(axis=1)
        corners = [inverse(getattr(c, "X_thresholds_", np.zeros(0))) for c in calibrators]
        found.append((np.minimum(distances, 0.1).mean(), _Member(lowered, calibration, corners)))
    distance, member = min(found, key=lambda pair: pair[0])
    if not distance < _REPRODUCED:
        raise StethosError(
            f"the {theirs.method} calibration of this {name} is not supported: what it calibrates"
            " is neither the scores, nor a logistic curve or a softmax of them"
        )
    return member


def _inputs(
    estimator: Any, classes: int, method: str
) -> Iterator[tuple[Response, Function, Function]]:
    """What the calibrators may be given, as a function of a response, and its inverse. Only an
    isotonic calibrator needs the inverse, and it is never given a logarithm."""
    same: Function = np.asarray
    response = Response.SCORES
    if isinstance(estimator, TREES + FORESTS):
        probability: Function = _snapped
        yield response, same, same
    else:
        pairs = isinstance(estimator, SVMS) and classes > 2
        gain = 2 if method == "temperature" and classes == 2 else 1
        yield Response.VOTES if pairs else response, lambda x: gain * x, same
        if pairs:
            return
        slope, boundary = logistic_curve(estimator)
        response = Response.ODDS if classes > 2 else response
        probability = partial(_logistic, slope, boundary)
        yield response, probability, lambda p: logit(p) / slope + boundary
    if method == "sigmoid":
        yield response, lambda x: logit(probability(x).clip(_LEAST, 1 - _LEAST)), same
    if method == "temperature":
        for least in _LEAST, 1e-12:
            yield response, partial(_log_probability, probability, least, classes), same


def _logistic(slope: float, boundary: float, x: Floats) -> Floats:
    return np.asarray(expit(slope * (x - boundary)))


def _snapped(p: Floats) -> Floats:
    return np.where(p < _CERTAIN, 0, np.where(p > 1 - _CERTAIN, 1, p))


def _log_probability(probability: Function, least: float, classes: int, x: Floats) -> Floats:
    p = probability(x)
    return np.asarray(np.log(p + least) - (np.log(1 - p + least) if classes == 2 else 0))


def _curve(method: str, classes: int, calibrator: Any, given: Function, x: Floats) -> Floats:
    """A probability if the method is isotonic. Otherwise a logit, whose softmax normalises."""
    if method == "isotonic":
        return np.asarray(np.interp(given(x), calibrator.X_thresholds_, calibrator.y_thresholds_))
    if method == "temperature":
        return float(calibrator.beta_) * given(x)
    odds = -(calibrator.a_ * given(x) + calibrator.b_)
    return np.asarray(odds if classes == 2 else log_expit(odds))


def _tabled(member: _Member, score_bits: int) -> fixed.Calibration:
    exact = member.calibration
    bits = score_bits if exact.response is Response.SCORES else fixed.BITS
    # A probability changes by at most a quarter of the change in its logit.
    tolerance = _TOLERANCE * (4 if exact.gives_logits else 1)
    curves = tuple(
        _points(curve, corners, bits, tolerance)
        for curve, corners in zip(exact.curves, member.corners, strict=True)
    )
    return fixed.Calibration(exact.classes, exact.response, score_bits, curves, exact.gives_logits)


def _points(curve: Function, corners: Floats, bits: int, tolerance: float) -> fixed.Curve:
    """Start from the corners, and break each line where it is furthest from the curve."""

    def values(x: Ints) -> Floats:
        return curve(np.ldexp(x, -bits)).clip(-_LOGIT_LIMIT, _LOGIT_LIMIT)

    low, high = -(2**31), 2**31 - 1
    x = np.unique([low, high, *quantise((corners * 2.0**bits).clip(low, high))])
    while True:
        between = x[:-1, None] + np.diff(x)[:, None] * np.arange(32) // 32
        errors = np.abs(np.interp(between, x, values(x)) - values(between))
        worst = between[np.arange(len(between)), errors.argmax(axis=1)]
        if errors.max() <= tolerance:
            return fixed.Curve(x, quantise(values(x), fixed.BITS))
        x = np.union1d(x, worst[errors.max(axis=1) > tolerance])
