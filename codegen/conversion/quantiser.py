"""Chooses Q formats from calibration data, as fine as the accumulators allow for any input."""

import math

import numpy as np

from ...common.errors import StethosError
from ...fixedpoint.arith import bit_length, quantise
from ...fixedpoint.models import mlp as fixed_mlp
from ...fixedpoint.models import model as fixed_model
from ...fixedpoint.models import scaler as fixed_scaler
from ...fixedpoint.models import svm as fixed_svm
from ...reference.arrays import Floats, Ints
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.model import Model
from ...reference.models.scaler import Scaler
from ...reference.models.svm import Svm

HEADROOM = 2.0
"""An MLP's inputs and units saturate at this many times their reach in the calibration data."""

KERNEL_REACH = 3.75
"""An SVM's inputs are clamped this far beyond its vectors, where every kernel is below 2**-14."""

_INPUT_LIMIT = 16000
_LEAST_DISTANCE_BITS = 8


def quantise_model(
    model: Model, calibration: Floats, input_bits: int | Ints | None, score_bits: int | None
) -> fixed_model.Model:
    """`model` in integers. Formats left as None are chosen here."""
    scaled = model.scaler.apply(calibration)
    if isinstance(model.core, Svm):
        low, high = _svm_range(model.core)
    else:
        low, high = _mlp_range(scaled)
    ends = (np.stack([low, high]) - model.scaler.offset) / model.scaler.gain
    if input_bits is None:
        bits = 29 - np.frexp(np.abs(ends).max(axis=0))[1].astype(np.int64)
    else:
        bits = np.full(len(low), input_bits)
    front = _Front(model.scaler, quantise((ends * 2.0**bits).clip(-(2**31), 2**31 - 1)), bits)
    core: fixed_svm.Svm | fixed_mlp.Mlp
    if isinstance(model.core, Svm):
        scaler, core, score_bits = _svm(model.core, front, (low + high) / 2, score_bits)
    else:
        centre, gain = (low + high) / 2, fixed_mlp.UNIT_LIMIT / ((high - low) / 2)
        scaler = front.scaler(centre, gain)
        core, score_bits = _mlp(model.core, scaled, centre, gain, scaler.limits(), score_bits)
    fixed = fixed_model.Model(bits, score_bits, scaler, core)
    check_bounds(fixed.bounds())
    return fixed


def check_bounds(bounds: dict[str, tuple[int, int]]) -> None:
    for what, (bound, limit) in bounds.items():
        if bound > limit:
            raise StethosError(f"the model's {what} could overflow; ask for fewer fraction bits")


class _Front:
    """The integer features' clamps and formats, from which a scaler is made for any gain."""

    def __init__(self, scaler: Scaler, ends: Ints, bits: Ints) -> None:
        self._low, self._high = ends.min(axis=0), ends.max(axis=0)
        self._step = scaler.gain * 2.0**-bits
        self._offset = scaler.offset

    def scaler(self, centre: Floats, gain: Floats) -> fixed_scaler.Scaler:
        """Gives `(scaled feature - centre) * gain`."""
        shift = np.maximum(bit_length(self._high - self._low) - 15, 0)
        # The shift rounds down, so on average it loses half of its step.
        start = (self._low + (2.0**shift - 1) / 2) * self._step + self._offset
        slope = np.where(self._high > self._low, self._step * gain, 0)
        base = quantise((start - centre) * gain)
        return fixed_scaler.Scaler(self._low, self._high, shift, quantise(slope, 16 + shift), base)


def _svm_unit(svm: Svm) -> float:
    """What to multiply inputs by so that a kernel is 2 to the minus squared distance."""
    return math.sqrt(svm.gamma / math.log(2))


def _svm_range(svm: Svm) -> tuple[Floats, Floats]:
    margin = KERNEL_REACH / _svm_unit(svm)
    return svm.vectors.min(axis=0) - margin, svm.vectors.max(axis=0) + margin


def _mlp_range(scaled: Floats) -> tuple[Floats, Floats]:
    reach = np.ptp(scaled, axis=0) / 2
    # A feature that never moved in calibration is given the others' range.
    reach = HEADROOM * np.where(reach > 0, reach, reach.max() or 1.0)
    centre = (scaled.max(axis=0) + scaled.min(axis=0)) / 2
    return centre - reach, centre + reach


def _svm(
    svm: Svm, front: _Front, centre: Floats, score_bits: int | None
) -> tuple[fixed_scaler.Scaler, fixed_svm.Svm, int]:
    weight_bits = min(math.floor(math.log2(32767 / (np.abs(svm.weights).max() or 1.0))), 30)
    if score_bits is None:
        reach = (np.abs(svm.weights).sum(axis=1) + np.abs(svm.intercepts)).max()
        score_bits = min(30 - math.frexp(reach)[1], 16 + weight_bits, 24)
    if score_bits > 16 + weight_bits:
        raise StethosError("the SVM's weights are too large for so many score bits")
    order, sizes, targets = _groups(svm.weights)
    weights = quantise(svm.weights.T[order], weight_bits)
    weights = np.take_along_axis(weights, targets.repeat(sizes, axis=0), axis=1)
    for bits in range(12, _LEAST_DISTANCE_BITS - 1, -1):
        gain = np.full(len(centre), _svm_unit(svm) * 2.0**bits)
        scaler = front.scaler(centre, gain)
        core = fixed_svm.Svm(
            vectors=quantise((svm.vectors[order] - centre) * gain),
            weights=weights,
            group_sizes=sizes,
            targets=targets,
            intercepts=quantise(svm.intercepts, score_bits),
            distance_shift=2 * bits - 16,
            score_shift=16 + weight_bits - score_bits,
        )
        bounds = core.bounds(scaler.limits())
        del bounds["score"]
        fits = all(bound <= limit for bound, limit in bounds.values())
        if fits and max(scaler.limits().max(), np.abs(core.vectors).max()) <= _INPUT_LIMIT:
            return scaler, core, score_bits
    raise StethosError(
        "the SVM's kernels are too narrow for 16-bit features: put a scaler in front of it,"
        " or lower gamma"
    )


def _groups(weights: Floats) -> tuple[Ints, Ints, Ints]:
    """Group the vectors by the scores that they feed: their order, the sizes and the targets.

    With one score per pair of classes, a vector feeds only the pairs that hold its own class.
    """
    outputs = len(weights)
    classes = round((1 + math.sqrt(1 + 8 * outputs)) / 2)
    pairs = np.column_stack(np.triu_indices(classes, 1))
    feeds = np.array([(pairs == own).any(axis=1) for own in range(classes)])
    owner = (~feeds @ (weights != 0)).argmin(axis=0)
    present, sizes = np.unique(owner, return_counts=True)
    targets = np.array([np.flatnonzero(feeds[own]) for own in present])
    return np.argsort(owner, kind="stable"), sizes, targets


def _mlp(
    mlp: Mlp, x: Floats, centre: Floats, gain: Floats, limits: Ints, score_bits: int | None
) -> tuple[fixed_mlp.Mlp, int]:
    """Each layer's integer inputs stand for `(x - centre) * gain`, and lie within `limits`."""
    layers = []
    for layer in mlp.layers:
        weights, biases = layer.weights / gain, layer.biases + layer.weights @ centre
        room = _room(weights, biases, limits)
        if layer.activation == "relu":
            # A relu commutes with a gain, so each unit gets its own, and the next layer undoes it.
            sums = layer.sums(x)
            reach = HEADROOM * np.maximum(sums.max(axis=0), 0.25 * np.abs(sums).max(axis=0))
            wanted = fixed_mlp.UNIT_LIMIT / np.maximum(reach, 1e-6 * reach.max() + 1e-12)
            shift = int(np.log2(np.quantile(room / wanted, 0.25)).clip(0, 30))
            gain = np.minimum(wanted, room / 2.0**shift)
        else:
            most = math.floor(math.log2(room.min()))
            if layer.activation == "tanh":
                bits = fixed_mlp.TANH_INPUT_BITS
            else:
                bits = score_bits = min(most, 24) if score_bits is None else score_bits
            if most < bits:
                raise StethosError("the MLP's weights are too large: put a scaler in front of it")
            shift, gain = min(most - bits, 30), np.full(len(biases), 2.0**bits)
        layers.append(_layer(layer, weights, biases, gain, shift))
        x, centre = layer.outputs(x), np.zeros(len(biases))
        limits = np.full(len(biases), fixed_mlp.UNIT_LIMIT)
    assert score_bits is not None
    return fixed_mlp.Mlp(tuple(layers)), score_bits


def _room(weights: Floats, biases: Floats, limits: Ints) -> Floats:
    """The most that each unit can be multiplied by while its weights and worst sum still fit."""
    # Rounding may add half a count to every weight, and the shift's rounding up to 2**29.
    spare = 2**31 - 1 - 2**29 - limits.sum()
    worst = np.abs(weights) @ limits + np.abs(biases)
    tiny = 1e-30
    return np.asarray(np.minimum(spare / (worst + tiny), 32767 / (np.abs(weights).max(1) + tiny)))


def _layer(
    layer: Layer, weights: Floats, biases: Floats, gain: Floats, shift: int
) -> fixed_mlp.Layer:
    rounded = quantise(biases * gain, shift) + ((1 << shift) >> 1)
    return fixed_mlp.Layer(
        quantise(weights * gain[:, None], shift), rounded, shift, layer.activation
    )
