"""A user's own model in integers, whatever it was converted from."""

import importlib
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common.errors import StethosError
from ...common.files import PathLike
from ...common.manifest import Manifest
from ...fixedpoint.arith import quantise
from ...fixedpoint.models import softmax
from ...reference.arrays import Floats, Ints
from ..models.releases import shipped_models
from ..pipelines.stage import HeldModel, ModelSlot
from .decisions import Decision
from .standalone import standalone

_PROFILED_ROWS = 32


class FloatModel(Protocol):
    def scores(self, features: Floats, /) -> Floats: ...


class IntegerModel(Protocol):
    """Takes and gives rows of 32-bit integers, in the formats that it states."""

    @property
    def input_bits(self) -> Ints: ...
    @property
    def score_bits(self) -> int: ...
    @property
    def inputs(self) -> int: ...
    @property
    def outputs(self) -> int: ...
    def scores(self, features: Ints, /) -> Ints: ...
    def bounds(self) -> dict[str, tuple[int, int]]: ...


@dataclass(frozen=True)
class LayerCost:
    name: str
    """The layer's place in its network, and the TFLite operator that it comes from."""
    cycles: int
    """Its modelled cycles in one prediction."""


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
    layers: tuple[LayerCost, ...] = ()
    """Each layer of a network from a .tflite file. The RAM of such a network also includes its
    input, its output and the memory that it works in."""

    @property
    def fits(self) -> bool:
        return not self.exceeded


@dataclass(frozen=True)
class ConvertedModel(ABC):
    """A model in integers. Its methods give the same bits as its C.

    Scores are what `decision_function` gives for a linear classifier or an SVM (one per pair of
    classes), an MLP classifier's logits, a forest's probabilities, or a regressor's values.
    """

    _reference: FloatModel = field(repr=False)
    _fixed: IntegerModel = field(repr=False)
    _decision: Decision | None = field(repr=False)
    _examples: Floats = field(repr=False)
    error: float
    """The greatest distance between integer and float scores on the calibration data."""
    agreement: float
    """The share of the calibration rows on which it predicts what your own model does. A
    regressor's value agrees if it is within 1% of the standard deviation of your model's values."""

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
        return quantised_rows(checked_rows(features, self._fixed.inputs, "features"), self._fixed)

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
            raise StethosError("the model is a regressor, and has no probabilities")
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
        held = HeldModel(self._reference, self._fixed, self._files(name), self._float_c)
        return ModelSlot(name, self._fixed.inputs, self._fixed.outputs, held)

    def profile(self, board: PathLike = "nrf52840") -> ModelProfile:
        """Build the C for a board, and run some of the calibration rows on its simulated core."""
        # The one call from this layer to the one above, which users expect to find here.
        costs = importlib.import_module("...board_sim.model_cost", __package__)
        entry = "stethos_user_model" + "_predict" * (self._decision is not None)
        rows = self.quantise(self._examples)
        result: ModelProfile = costs.profile_model(self.c_files(), entry, rows, board)
        return result

    @abstractmethod
    def _files(self, name: str) -> dict[str, str]:
        """The header and then the source of `stethos_<name>_model`, without the kernels."""

    @abstractmethod
    def _float_c(self, function: str) -> str:
        """The model as C in doubles, which defines `function`."""


def profiled_rows(rows: Floats) -> Floats:
    """The few calibration rows that a converted model keeps for `profile`."""
    return rows[:: -(-len(rows) // _PROFILED_ROWS)].copy()


def checked_rows(values: ArrayLike, width: int, what: str) -> Floats:
    try:
        rows = np.atleast_2d(np.asarray(values, np.float64))
    except (TypeError, ValueError) as error:
        raise StethosError(f"the {what} must be numbers: {error}") from error
    if rows.ndim != 2 or rows.shape[1] != width:
        raise StethosError(f"the {what} must be rows of {width} values, not of shape {rows.shape}")
    if not np.isfinite(rows).all():
        raise StethosError(f"the {what} must be finite, with no NaN")
    return rows


def quantised_rows(rows: Floats, model: IntegerModel) -> Ints:
    return quantise((rows * 2.0**model.input_bits).clip(-(2**31), 2**31 - 1))
