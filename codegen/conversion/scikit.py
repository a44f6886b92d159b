"""A scikit-learn model, as integer C."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint.models.chain import Chain
from ...fixedpoint.models.model import SCORE_BITS
from ...fixedpoint.models.model import Model as FixedModel
from ...reference.arrays import Floats
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.model import Model
from ...reference.models.projected import Core, Projected
from ...reference.models.scaler import Scaler
from ...reference.models.svm import Svm
from ..library import c_text
from ..models.model_c import Extras, model_files, table_bytes
from ..models.model_file import StoredModel
from .agreement import labels_agreement, values_agreement
from .assemblers import tree_of
from .classifiers import decision_of
from .converted import ConvertedModel, checked_rows, profiled_rows, quantised_rows
from .estimators import FORESTS, LINEAR, TREES, Parts, split
from .lowering import lower, lower_forest
from .quantiser import quantise_model
from .stock import float_function
from .wide_quantiser import quantise_chain

LARGE_BYTES = 128 << 10
"""`convert` warns of a model that takes more flash than this."""


@dataclass(frozen=True)
class ConvertedEstimator(ConvertedModel):
    _fixed: FixedModel | Chain = field(repr=False)
    _parts: Parts = field(repr=False)

    def _float_c(self, function: str) -> str:
        return float_function(self._parts, function)

    def _files(self, name: str) -> dict[str, str]:
        """With what only a user's model needs: the features' formats, and the decision."""
        c_text.check_identifier(name)
        prefix = f"stethos_{name}_model"
        extras = self._decision.c(prefix, self._fixed.outputs) if self._decision else Extras()
        bits = f"{prefix}_input_bits", self.input_bits.astype(np.int16)
        declared = (
            "/* Pass feature i as round(value * 2^input_bits[i]), saturated. Any scaler or\n"
            f" * projection is built in. */\nextern {c_text.declaration(*bits)};"
        )
        extras = replace(
            extras,
            declared=[declared, *extras.declared],
            defined=[c_text.definition(*bits), *extras.defined],
        )
        return model_files(name, self._fixed, extras)


def convert_estimator(
    model: Any, calibration: ArrayLike, input_bits: int | None, score_bits: int | None
) -> ConvertedEstimator:
    parts = split(model)
    front, estimator = parts.front, parts.estimator
    rows = checked_rows(calibration, parts.width, "calibration data")
    if len(rows) == 0:
        raise StethosError("the calibration data has no rows")
    core = _core(estimator)
    reference: Model | Projected
    fixed: FixedModel | Chain
    if isinstance(front, Scaler):
        inputs = front.apply(rows)
    else:
        lowered = lower(tree_of(front), parts.width)
        assert isinstance(lowered, Mlp)
        front = lowered.layers[0]
        inputs = front.sums(rows)
    if isinstance(front, Scaler) and isinstance(core, Svm | Mlp) and type(estimator) not in LINEAR:
        reference = Model(front, core)
        fixed = quantise_model(reference, rows, input_bits, score_bits)
    else:
        reference = Projected(_as_layer(front), core)
        fixed = quantise_chain(front, core, rows, input_bits, score_bits)
    wanted = core.scores(inputs)
    error = np.abs(
        fixed.scores(quantised_rows(rows, fixed)) * 2.0**-fixed.score_bits - wanted
    ).max()
    if (size := table_bytes(fixed)) > LARGE_BYTES:
        warnings.warn(
            f"the converted {type(estimator).__name__} takes about {size / 1000:,.0f} kB of flash;"
            " its profile(board) says whether that fits",
            stacklevel=2,
        )
    decision = decision_of(estimator, inputs, wanted, fixed.score_bits)
    examples = profiled_rows(rows)
    converted = ConvertedEstimator(reference, fixed, decision, examples, float(error), 0.0, parts)
    compare = labels_agreement if decision else values_agreement
    return replace(converted, agreement=compare(estimator.predict(inputs), converted.predict(rows)))


def stored_model(
    model: Any, features: Floats, input_bits: int, patients: tuple[str, ...]
) -> StoredModel:
    """An SVM or an MLP behind scalers, in the 16-bit form that a model file holds."""
    parts = split(model)
    core = _core(parts.estimator)
    if not isinstance(parts.front, Scaler) or not isinstance(core, Svm | Mlp):
        raise StethosError("a model file holds only an SVM or an MLP, behind scalers")
    reference = Model(parts.front, core)
    rows = checked_rows(features, parts.width, "calibration data")
    return StoredModel(reference, quantise_model(reference, rows, input_bits, SCORE_BITS), patients)


def _core(estimator: Any) -> Core:
    tree = tree_of(estimator)
    if isinstance(estimator, TREES + FORESTS):
        return lower_forest(tree)
    return lower(tree, estimator.n_features_in_)


def _as_layer(front: Scaler | Layer) -> Layer:
    if isinstance(front, Layer):
        return front
    return Layer(np.diag(front.gain), front.offset, "identity")
