"""A scikit-learn model, in the cheapest arithmetic that predicts what the model itself does."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.calibration import CalibratedClassifierCV

from ...common.errors import StethosError
from ...fixedpoint.arith import quantise
from ...fixedpoint.models.model import SCORE_BITS
from ...reference.arrays import Floats
from ...reference.models.model import Model
from ..models.model_c import table_bytes
from ..models.model_file import StoredModel
from .agreement import LEAST, TOLERANCE, labels_agreement, values_agreement
from .calibration import LoweredCalibrated
from .classifiers import with_threshold
from .converted import checked_rows, profiled_rows
from .converted_estimator import ConvertedEstimator
from .formats import Formats
from .lowered import Lowered
from .quantiser import quantise_model
from .steps import steps_of

LARGE_BYTES = 128 << 10
"""`convert` warns of a model that takes more flash than this."""

_MIXED_ROWS = 1000

_SCORE_TOLERANCE = 0.03
"""Wider arithmetic is also tried if scores are off by this share of their RMS value."""


def convert_estimator(
    model: Any, calibration: ArrayLike | None, input_bits: int | None, score_bits: int | None
) -> ConvertedEstimator:
    """`convert`, for a scikit-learn model."""
    steps, threshold = steps_of(model)
    is_calibrated = type(steps[-1]) is CalibratedClassifierCV
    members = LoweredCalibrated.classifiers(steps) if is_calibrated else [Lowered.of(steps)]
    rows = _calibration_rows(model, calibration, members[0].width)
    mixed = _mixed(rows, members[0].only_compares, input_bits)
    source = LoweredCalibrated.of(steps, members, mixed) if is_calibrated else members[0]
    # Calibrated probabilities must be close. A forest's may jump with one tree, and do no harm.
    tolerance = TOLERANCE if is_calibrated else np.inf
    if not is_calibrated and not members[0].only_compares:
        tolerance = _SCORE_TOLERANCE * np.sqrt(np.mean(source.reference.scores(mixed) ** 2))
    trial, name = _Trial(model, rows, mixed, tolerance), type(steps[-1]).__name__

    def attempts() -> Iterator[ConvertedEstimator]:
        kinds = [k for k in source.arithmetics if input_bits is None or k != "float32 features"]
        reference, gave_any = source.reference, False
        for kind in kinds:
            try:
                fixed = source.quantised(rows, Formats(input_bits, score_bits, kind))
            except StethosError:
                if kind == kinds[-1] and not gave_any:
                    raise
                continue
            decision = source.decision(rows, fixed.score_bits)
            if threshold and decision:
                decision = with_threshold(decision, threshold, steps[-1])
            examples, gave_any = profiled_rows(rows), True
            takes_floats = kind == "float32 features"
            yield ConvertedEstimator(
                reference, fixed, decision, examples, 0, 0, source.float_c, takes_floats
            )

    converted = trial.best(attempts(), name)
    if converted.takes_floats:
        warnings.warn(
            f"the features of this {name} span too many decades for a Q format, so its C takes"
            " the 32 bits of each feature as a float; see its header",
            stacklevel=3,
        )
    if (size := table_bytes(converted._fixed)) > LARGE_BYTES:
        warnings.warn(
            f"the converted {name} takes about {size / 1000:,.0f} kB of flash;"
            " its profile(board) says whether that fits",
            stacklevel=3,
        )
    return converted


def stored_model(
    model: Any, features: Floats, input_bits: int, patients: tuple[str, ...]
) -> StoredModel:
    """An SVM or an MLP behind scalers, in the 16-bit form that a model file holds."""
    reference = Lowered.of(steps_of(model)[0]).reference
    if not isinstance(reference, Model):
        raise StethosError("a model file holds only an SVM or an MLP, behind scalers")
    rows = checked_rows(features, len(reference.scaler.gain), "calibration data")
    return StoredModel(reference, quantise_model(reference, rows, input_bits, SCORE_BITS), patients)


def _calibration_rows(model: Any, calibration: ArrayLike | None, width: int) -> Floats:
    if calibration is None:
        raise StethosError("a scikit-learn model needs calibration data: rows of typical features")
    rows = checked_rows(calibration, width, "calibration data")
    if len(rows) == 0:
        raise StethosError("the calibration data has no rows")
    fitted, given = getattr(model, "feature_names_in_", None), getattr(calibration, "columns", None)
    if fitted is not None and given is not None and list(fitted) != list(given):
        raise StethosError("the calibration data's columns are not the model's, in the same order")
    return rows


def _mixed(rows: Floats, only_compares: bool, input_bits: int | None) -> Floats:
    """Rows that are each mixed from two of `rows`.

    The model was perhaps fitted on `rows`, and then they lie further from its boundaries than new
    ones will. For trees, each feature comes from either row, which keeps its distribution.
    """
    rng = np.random.default_rng(0)
    first, second = rows[rng.integers(len(rows), size=(2, _MIXED_ROWS))]
    if only_compares:
        return np.asarray(np.where(rng.random(first.shape) < 0.5, first, second))
    mixed = first + rng.random((_MIXED_ROWS, 1)) * (second - first)
    return np.asarray(mixed if input_bits is None else _rounded(mixed, input_bits))


def _rounded(rows: Floats, bits: ArrayLike) -> Floats:
    unit = 2.0 ** np.asarray(bits)
    return np.asarray(np.round(rows * unit) / unit)


@dataclass
class _Trial:
    """Compares conversions with the user's model, on the calibration rows and on mixed ones."""

    model: Any
    rows: Floats
    mixed: Floats
    score_tolerance: float
    theirs: NDArray[Any] = field(init=False)

    def __post_init__(self) -> None:
        self.theirs = self._predicted(self.rows)

    def best(self, attempts: Iterator[ConvertedEstimator], name: str) -> ConvertedEstimator:
        """The first attempt that agrees and whose scores are close, or else the best one."""
        theirs_mixed, tried = self._predicted(self.mixed), []
        for attempt in attempts:
            error = np.abs(attempt.scores(self.rows) - attempt._reference.scores(self.rows)).max()
            agreement = _agreement(attempt, self.theirs, attempt.predict(self.rows))
            attempt = replace(attempt, error=float(error), agreement=agreement)
            between = _agreement(attempt, theirs_mixed, attempt.predict(self.mixed))
            distances = np.abs(attempt.scores(self.mixed) - attempt._reference.scores(self.mixed))
            close = float((distances.max(axis=1) <= self.score_tolerance).mean())
            if min(agreement, between, close) >= LEAST:
                return attempt
            tried.append((min(agreement, LEAST), min(between, LEAST), close, attempt))
        _, between, _, best = max(tried, key=lambda figures: figures[:3])
        if best.agreement < LEAST:
            raise StethosError(
                f"the converted {name} would agree with yours on only {best.agreement:.1%} of the"
                f" calibration rows, even in 32 bits, and {LEAST:.0%} is needed:"
                f" {self._cause(best)}"
            )
        if between < LEAST:
            warnings.warn(
                f"the converted {name} agrees with yours on the calibration rows, but on only"
                f" {between:.1%} of rows that are mixed from them; check it on new data",
                stacklevel=4,
            )
        return best

    def _cause(self, best: ConvertedEstimator) -> str:
        floats = best._reference.scores(self.rows)
        if decision := best._decision:
            integers = quantise((floats * 2.0**best.score_bits).clip(-(2**31), 2**31 - 1))
            floats = decision.classes[decision.numbers(integers)]
        if _agreement(best, self.theirs, floats) < LEAST:
            return (
                "even exact scores do not give its predictions. Either they are so near a tie that"
                f" a step of {2.0**-best.score_bits:.1g} matters, or a setting is not supported"
            )
        if not best.takes_floats:
            rounded = best.quantise(self.rows) * 2.0**-best.input_bits
            if _agreement(best, self.theirs, self._predicted(rounded)) < LEAST:
                return (
                    "the features lose too much when they are rounded to 32-bit integers. Take off"
                    " large offsets, use logarithms of features that span many decades, and give"
                    " input_bits only if they suit the features"
                )
        return (
            f"its scores are off by up to {best.error:.2g}, since they are small differences of"
            " large sums, or have too few bits. Put a scaler in front of the model, regularise it"
            " more, and give score_bits only if they suit the scores"
        )

    def _predicted(self, rows: Floats) -> NDArray[Any]:
        try:
            with warnings.catch_warnings(action="ignore"):
                return np.asarray(self.model.predict(rows))
        except ValueError as error:
            raise StethosError(f"the model refuses the calibration data: {error}") from error


def _agreement(converted: ConvertedEstimator, theirs: NDArray[Any], ours: NDArray[Any]) -> float:
    return (values_agreement if converted.classes is None else labels_agreement)(theirs, ours)
