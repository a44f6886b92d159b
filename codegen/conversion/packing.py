"""Quantises an MLP anew with 8-bit weights, which the C packs into half the flash."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint.arith import quantise
from ...fixedpoint.models import mlp as fixed_mlp
from ...fixedpoint.models import packed_mlp
from ...fixedpoint.models.scaler import Scaler
from ...reference.arrays import Floats, Ints
from ...reference.models.mlp import Layer, Mlp
from ..models.model_file import StoredModel
from .quantiser import HEADROOM, check_bounds

_SUM_ROOM = 0.9 * packed_mlp.SUM_LIMIT
"""The rest is for rounding the weights."""

_DAMPING = 0.01
_MOST_ROWS = 50_000


def packed(stored: StoredModel, features: ArrayLike, alike: bool = True) -> StoredModel:
    """`stored` with its integers chosen anew, from rows of typical `features` in real units.

    If `alike`, all features are of much the same size, and lie around 0. They then share one shift,
    which takes a quarter of the cycles of a scaler for each.
    """
    model, mlp = stored.reference, stored.reference.core
    if not isinstance(mlp, Mlp) or any(layer.activation == "tanh" for layer in mlp.layers):
        raise StethosError("only an MLP of relu units can have 8-bit weights")
    rows = np.asarray(features, np.float64)
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    unit = 2.0**-stored.fixed.input_bits
    counts = quantise(rows / unit)
    scaler = _scaler(counts, alike)
    x, wanted = scaler.apply(counts), model.scaler.apply(rows)
    step = model.scaler.gain * unit * 2.0**scaler.shift
    high = scaler.limits()
    low, layers = -high, []
    for layer in mlp.layers:
        fitted, gain = _layer(layer, x, step, wanted, (low, high), stored.fixed.score_bits)
        layers.append(fitted)
        x, step, wanted = fitted.outputs(x), 1 / gain, layer.outputs(wanted)
        low, high = np.zeros_like(fitted.biases), np.full_like(fitted.biases, fixed_mlp.UNIT_LIMIT)
    fixed = replace(stored.fixed, scaler=scaler, core=fixed_mlp.Mlp(tuple(layers)))
    check_bounds(fixed.bounds())
    return replace(stored, fixed=fixed)


def _scaler(counts: Ints, alike: bool) -> Scaler:
    centres = (counts.max(axis=0) + counts.min(axis=0)) // 2 * (not alike)
    reach = np.abs(counts - centres).max(axis=0)
    if alike:  # Few features come near the largest, and so they have headroom.
        reach = np.full(len(reach), reach.max() / HEADROOM)
    shifts = np.ceil(np.log2(np.maximum(HEADROOM * reach / packed_mlp.INPUT_LIMIT, 1)))
    return packed_mlp.shifting_scaler(centres, shifts.astype(np.int64))


def _layer(
    layer: Layer, x: Ints, step: Floats, wanted: Floats, ends: tuple[Ints, Ints], score_bits: int
) -> tuple[fixed_mlp.Layer, Floats]:
    """The layer for inputs `x` that stand for `wanted`, at `step` a count; and its units' gains."""
    weights, sums = layer.weights * step, layer.sums(wanted)
    largest = packed_mlp.largest_sums(weights, (sums - x @ weights.T).mean(axis=0), *ends)
    tiny = 1e-12 * largest.max() + 1e-30
    scale = np.minimum(
        packed_mlp.WEIGHT_LIMIT / (np.abs(weights).max(axis=1) + tiny), _SUM_ROOM / (largest + tiny)
    )
    if layer.activation == "relu":  # Each unit has its own gain, which the next layer undoes.
        reach = HEADROOM * (scale * sums.max(axis=0)).max()
        shift = math.ceil(math.log2(max(reach / fixed_mlp.UNIT_LIMIT, 1)))
    else:
        shift = min(math.floor(math.log2(scale.min())) - score_bits, 16)
        if shift < 0:
            raise StethosError("the MLP's last weights are too large for 8 bits")
        scale = np.full(len(scale), 2.0 ** (score_bits + shift))
    rounded = _rounded(weights * scale[:, None], x)
    biases = quantise((sums * scale - x @ rounded.T).mean(axis=0)) + ((1 << shift) >> 1)
    return fixed_mlp.Layer(rounded, biases, shift, layer.activation), scale / 2.0**shift


def _rounded(weights: Floats, x: Ints) -> Ints:
    """Rounds one input's weights at a time, and passes the error on to the inputs that follow, as
    far as they are correlated with it."""
    centred = x - x.mean(axis=0)
    covariance = centred.T @ centred / len(x)
    covariance += (_DAMPING * np.trace(covariance) / len(covariance) + 1) * np.eye(len(covariance))
    spread = np.linalg.cholesky(np.linalg.inv(covariance)).T
    left, limit = weights.copy(), packed_mlp.WEIGHT_LIMIT
    for at, row in enumerate(spread):
        error = left[:, at] - np.round(left[:, at]).clip(-limit, limit)
        left -= np.outer(error, row / row[at])
    return quantise(left)
