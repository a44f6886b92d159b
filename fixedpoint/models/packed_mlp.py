"""The limits within which the C packs an MLP's weights into bytes. Its bits are those of `mlp`."""

import numpy as np

from ...reference.arrays import Floats, Ints
from ..arith import Constants
from .mlp import UNIT_LIMIT, Mlp
from .scaler import Scaler

WEIGHT_LIMIT = 127
SUM_LIMIT = (1 << 23) - 1
INPUT_BITS = 12
INPUT_LIMIT = 1 << (INPUT_BITS - 1)
ROW = 36
"""The most inputs of a layer that runs on two rows at once."""


def largest_sums(weights: Ints | Floats, biases: Ints | Floats, low: Ints, high: Ints) -> Floats:
    """The greatest size of each unit's sum, for inputs from `low` to `high`."""
    ends = np.stack([weights * low, weights * high])
    sums = np.stack([ends.min(axis=0), ends.max(axis=0)]).sum(axis=2) + biases
    return np.asarray(np.abs(sums).max(axis=0), np.float64)


def can_pack(mlp: Mlp, limits: Ints) -> bool:
    """Whether the weights fit 8 bits and the sums 24, for inputs within `limits`."""
    low, high = -limits, limits
    for layer in mlp.layers:
        if layer.activation == "tanh" or np.abs(layer.weights).max() > WEIGHT_LIMIT:
            return False
        if largest_sums(layer.weights, layer.biases, low, high).max() > SUM_LIMIT:
            return False
        low, high = np.zeros_like(layer.biases), np.full_like(layer.biases, UNIT_LIMIT)
    return True


def shifting_scaler(centres: Ints, shifts: Ints) -> Scaler:
    """Gives `(feature - centre) >> shift`, saturated to `INPUT_BITS`."""
    reach, ones = INPUT_LIMIT << shifts, np.ones_like(shifts)
    return Scaler(centres - reach, centres + reach - 1, shifts, ones << 16, -INPUT_LIMIT * ones)


def common_shift(scaler: Scaler) -> int | None:
    """The shift of a scaler that only shifts every feature by it and saturates, or else None."""
    shifts = np.full_like(scaler.shift, scaler.shift[0])
    plain = vars(shifting_scaler(np.zeros_like(shifts), shifts))
    is_plain = all(np.array_equal(vars(scaler)[name], values) for name, values in plain.items())
    return int(shifts[0]) if is_plain else None


def c_constants() -> Constants:
    return {"packed_input_bits": INPUT_BITS, "packed_row": ROW}
