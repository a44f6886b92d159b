"""Your own scikit-learn model, as integer C."""

import importlib
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common.errors import StethosError
from ...common.files import PathLike
from ...common.manifest import Manifest
from ...fixedpoint.arith import quantise
from ...fixedpoint.models import softmax
from ...fixedpoint.models.chain import Chain
from ...fixedpoint.models.model import Model as FixedModel
from ...reference.arrays import Floats, Ints
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.model import Model
from ...reference.models.projected import Core, Projected
from ...reference.models.scaler import Scaler
from ...reference.models.svm import Svm
from ..library import c_text
from ..models.model_c import Extras, model_files, table_bytes
from ..models.model_file import StoredModel
from ..models.releases import shipped_models
from ..pipelines.stage import HeldModel, ModelSlot
from .assemblers import tree_of
from .decisions import Decision, decision_of
from .estimators import FORESTS, LINEAR, TREES, Parts, split
from .lowering import lower, lower_forest
from .quantiser import quantise_model
from .standalone import standalone
from .stock import float_function
from .wide_quantiser import quantise_chain

LARGE_BYTES = 128 << 10
"""`convert` warns of a model that takes more flash than this."""

_PROFILED_ROWS = 32


@dataclass(frozen=True)
class ModelProfile:
    """What one prediction costs on a board. `cycles` are modelled: the mean over some calibration
    rows, of which `worst_cycles` is the slowest. `ram_bytes` includes the stack."""

    board: str
    cycles: int
    worst_cycles: int
    flash_bytes: int
    ram_bytes: int
    exceeded: tuple[str, ...]

    @property
    def fits(self) -> bool:
        return not self.exceeded


@dataclass(frozen=True)
class ConvertedModel:
    """A model in integers. Its methods give the same bits as its C.

    Scores are what `decision_function` gives for a linear classifier or an SVM (one per pair of
    classes), an MLP classifier's logits, a forest's probabilities, or a regressor's values.
    """

    _reference: Model | Projected = field(repr=False)
    _fixed: FixedModel | Chain = field(repr=False)
    _decision: Decision | None = field(repr=False)
    _parts: Parts = field(repr=False)
    _examples: Floats = field(repr=False)
    error: float
    """The greatest distance between integer and float scores on the calibration data."""

    @property
    def classes(self) -> NDArray[Any] | None:
        """The labels in the order of the C's class numbers, or None for a regressor."""
        return self._decision.classes if self._decision else None

    @property
    def input_bits(self) -> Ints:
        """The fraction bits of each 32-bit feature that the C takes."""
        return self._fixed.input_bits

    @property
    def score_bits(self) -> int:
        """The fraction bits of the 32-bit scores that the C gives."""
        return self._fixed.score_bits

    @property
    def bounds(self) -> dict[str, tuple[int, int]]:
        """For each accumulator: the most that any input at all can make it, and what fits."""
        return self._fixed.bounds()

    def quantise(self, features: ArrayLike) -> Ints:
        """Rows of unscaled features as the integers that the C takes."""
        return _quantise(_rows(features, self._fixed.inputs, "features"), self._fixed)

    def scores(self, features: ArrayLike) -> Floats:
        """The integer model's scores as real numbers, one row per row of `features`."""
        return np.asarray(self._fixed.scores(self.quantise(features)) * 2.0**-self.score_bits)

    def predict(self, features: ArrayLike) -> NDArray[Any]:
        """The integer model's labels, or a regressor's values."""
        if self._decision is None:
            scores = self.scores(features)
            return scores[:, 0] if scores.shape[1] == 1 else scores
        numbers = self._decision.numbers(self._fixed.scores(self.quantise(features)))
        return np.asarray(self._decision.classes[numbers])

    def predict_proba(self, features: ArrayLike) -> Floats:
        """The integer model's probability of each class. Raises `StethosError` if it has none."""
        if self._decision is None:
            name = type(self._parts.estimator).__name__
            raise StethosError(f"the {name} is a regressor, and has no probabilities")
        scores = self._fixed.scores(self.quantise(features))
        return np.asarray(self._decision.probabilities_q15(scores) * 2.0**-softmax.BITS)

    def c_files(self, name: str = "user") -> dict[str, str]:
        """Freestanding C99 by relative path: a header, and a source that holds its own kernels.

        Compile the `.c` with `include` on the include path, and see `stethos/models/<name>.h`.
        """
        return standalone(name, self._files(name))

    def write_c(self, folder: PathLike, name: str = "user") -> None:
        """Write `c_files` under `folder`, unless a file is in the way that it did not write, or
        that has been edited since."""
        files = self.c_files(name)
        Manifest(f"stethos-model-{name}.json", "stethos-model-c", 1).write(Path(folder), {}, files)
        if name in shipped_models():
            warnings.warn(
                f"a shipped model is also named {name}, so this C cannot link beside an export"
                " that holds it; choose another name",
                stacklevel=2,
            )

    def slot(self, name: str) -> ModelSlot:
        """This model for the `models` of your own stage, as `stethos_<name>_model` in its C."""
        if name in shipped_models():
            raise StethosError(f"a shipped model is named {name}; choose another name")
        held = HeldModel(
            self._reference,
            self._fixed,
            self._files(name),
            lambda function: float_function(self._parts, function),
        )
        return ModelSlot(name, self._fixed.inputs, self._fixed.outputs, held)

    def profile(self, board: PathLike = "nrf52840") -> ModelProfile:
        """Build the C for a board, and run some of the calibration rows on its simulated core."""
        # The one call from this layer to the one above, which users expect to find here.
        costs = importlib.import_module("...board_sim.model_cost", __package__)
        entry = "stethos_user_model" + "_predict" * (self._decision is not None)
        rows = self.quantise(self._examples)
        result: ModelProfile = costs.profile_model(self.c_files(), entry, rows, board)
        return result

    def _stored(self, patients: tuple[str, ...]) -> StoredModel:
        if not isinstance(self._reference, Model) or not isinstance(self._fixed, FixedModel):
            raise StethosError("a model file holds only an SVM or an MLP, behind scalers")
        return StoredModel(self._reference, self._fixed, patients)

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


def convert(
    model: Any,
    calibration: ArrayLike,
    *,
    input_bits: int | None = None,
    score_bits: int | None = None,
) -> ConvertedModel:
    """Turn a fitted scikit-learn model into integers.

    It is a linear model, an SVM, an MLP, a tree or a forest: alone, in a `Pipeline` behind scalers
    and PCA, or as the best estimator of a search. `calibration` is rows of typical unscaled
    features. The Q formats of features and scores are chosen from it unless `input_bits` or
    `score_bits` fix them. Raises `StethosError` for a model that is not supported.
    """
    parts = split(model)
    front, estimator = parts.front, parts.estimator
    rows = _rows(calibration, parts.width, "calibration data")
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
    error = np.abs(fixed.scores(_quantise(rows, fixed)) * 2.0**-fixed.score_bits - wanted).max()
    if (size := table_bytes(fixed)) > LARGE_BYTES:
        warnings.warn(
            f"the converted {type(estimator).__name__} takes about {size / 1000:,.0f} kB of flash;"
            " its profile(board) says whether that fits",
            stacklevel=2,
        )
    decision = decision_of(estimator, inputs, wanted, fixed.score_bits)
    examples = rows[:: -(-len(rows) // _PROFILED_ROWS)].copy()
    return ConvertedModel(reference, fixed, decision, parts, examples, float(error))


def _core(estimator: Any) -> Core:
    tree = tree_of(estimator)
    if isinstance(estimator, TREES + FORESTS):
        return lower_forest(tree)
    return lower(tree, estimator.n_features_in_)


def _as_layer(front: Scaler | Layer) -> Layer:
    if isinstance(front, Layer):
        return front
    return Layer(np.diag(front.gain), front.offset, "identity")


def _rows(values: ArrayLike, width: int, what: str) -> Floats:
    try:
        rows = np.atleast_2d(np.asarray(values, np.float64))
    except (TypeError, ValueError) as error:
        raise StethosError(f"the {what} must be numbers: {error}") from error
    if rows.ndim != 2 or rows.shape[1] != width:
        raise StethosError(f"the {what} must be rows of {width} values, not of shape {rows.shape}")
    if not np.isfinite(rows).all():
        raise StethosError(f"the {what} must be finite, with no NaN")
    return rows


def _quantise(rows: Floats, model: FixedModel | Chain) -> Ints:
    return quantise((rows * 2.0**model.input_bits).clip(-(2**31), 2**31 - 1))
