"""A neural network as a converted model."""

import importlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...common.files import PathLike
from ...fixedpoint.networks.network import Network
from ...reference.arrays import Floats, Ints
from ..conversion.converted import ConvertedModel, ModelProfile, checked_rows
from .network_c import NetworkCode, layer_function


@dataclass(frozen=True)
class ConvertedNetwork(ConvertedModel):
    """A neural network in integers. Its scores are the network's outputs, flattened.

    A vector of outputs is read as classes, and so is one probability. For a regressor of several
    values, use `scores`.

    Features may have the network's own shape behind the axis of the rows, or be flat. An int8 file
    is itself the integer model, so its `error` is 0 and its `agreement` is 1.
    """

    _fixed: Network = field(repr=False)
    _has_probabilities: bool = field(repr=False)
    _has_float_output: bool = field(repr=False)
    input_shape: tuple[int, ...]
    """The shape of one input, without the batch."""
    is_exact: bool
    """Whether the file is int8, so that its integers are kept and not chosen by calibration."""

    @property
    def bits(self) -> int:
        """The bits of its values: 8, in `int8_t`; or 12 or 14, in `int16_t`, if 8 were too few."""
        return self._fixed.bits

    @property
    def input_format(self) -> tuple[float, int]:
        """The scale and the zero point of the C's input: `q` stands for `(q - zero) * scale`."""
        return self._fixed.input_format.scale, self._fixed.input_format.zero

    @property
    def score_format(self) -> tuple[float, int]:
        """The scale and the zero point of the C's output."""
        return self._fixed.score_format.scale, self._fixed.score_format.zero

    def quantise(self, features: ArrayLike) -> Ints:
        """Rows of real features as the flat rows of integers that the C takes."""
        return self._fixed.input_format.quantise(flat_rows(features, self.input_shape, "features"))

    def scores(self, features: ArrayLike) -> Floats:
        """The integer network's outputs as real numbers, one row per row of `features`."""
        scores = self._fixed.score_format.to_float(self._fixed.scores(self.quantise(features)))
        return scores.astype(np.float32).astype(np.float64) if self._has_float_output else scores

    def predict_proba(self, features: ArrayLike) -> Floats:
        """The probability of each class, if the network ends in a softmax or a logistic curve."""
        if not self._has_probabilities:
            raise StethosError(
                "the network does not end in a softmax or a logistic curve, so it has no"
                " probabilities; its scores are its outputs"
            )
        scores = self.scores(features)
        return np.hstack([1 - scores, scores]) if scores.shape[1] == 1 else scores

    def profile(self, board: PathLike = "nrf52840") -> ModelProfile:
        """Build the C for a board, and run it on the simulated core. This also costs each layer."""
        costs = importlib.import_module("...board_sim.model_cost", __package__)
        code = self._code("user")
        rows = self.quantise(self._examples).astype(np.dtype(code.value_type).newbyteorder("<"))
        layers = {layer_function("user", node): node.name for node in self._fixed.nodes}
        buffers = self._fixed.outputs * rows.itemsize, code.plan.size
        result: ModelProfile = costs.profile_network(self.c_files(), rows, buffers, layers, board)
        return result

    def _code(self, name: str) -> NetworkCode:
        return NetworkCode(self._fixed, name, self._decision)

    def _files(self, name: str) -> dict[str, str]:
        return self._code(name).files()

    def _float_c(self, function: str) -> str:
        raise StethosError("m2cgen has no float C for a network from a .tflite file")


def flat_rows(values: ArrayLike, shape: tuple[int, ...], what: str) -> Floats:
    """Axes of length 1 may come and go. The others must be the network's, in its order."""
    width, wanted = int(np.prod(shape)), [size for size in shape if size != 1]
    try:
        rows = np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise StethosError(f"the {what} must be numbers: {error}") from error
    tails = ([size for size in rows.shape[start:] if size != 1] for start in (0, 1))
    if not any(tail in (wanted, [width]) for tail in tails):
        raise StethosError(
            f"the {what} must be rows of shape {shape}, not an array of {rows.shape}"
        )
    return checked_rows(rows.reshape(-1, width), width, what)
