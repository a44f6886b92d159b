"""Chooses Q formats for the models that work on 32-bit features as they are.

Those are linear models, polynomial kernels and forests, the projection in front of any model, and
the SVMs and MLPs that 16 bits get wrong.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint.arith import quantise
from ...fixedpoint.models import polynomial as fixed_polynomial
from ...fixedpoint.models import wide
from ...fixedpoint.models.chain import Chain, Step
from ...fixedpoint.models.linear import Linear
from ...reference.arrays import Floats, Ints
from ...reference.models.forest import Forest
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.model import Model
from ...reference.models.polynomial import Polynomial
from ...reference.models.projected import Core
from ...reference.models.scaler import Scaler
from ...reference.models.svm import Svm
from .forest_quantiser import forest_input_bits, quantise_forest
from .formats import Formats
from .quantiser import check_bounds, quantise_model
from .ranges import SPARE_BITS, bits_for, fitting_bits, score_bits_for

_MOST_SHIFT = 61
_LEAST_VECTOR_BITS = 4


def quantise_chain(front: Scaler | Layer, core: Core, rows: Floats, formats: Formats) -> Chain:
    """`core` behind `front` in integers."""
    if formats.input_bits is not None:
        bits = np.full(rows.shape[1], formats.input_bits)
    elif isinstance(core, Forest) and isinstance(front, Scaler):
        bits = forest_input_bits(core, front, rows, formats.is_wide)
    else:
        bits = bits_for(rows, formats.is_wide)
    if formats.has_users_inputs and (np.abs(rows) * 2.0**bits > 2**31).any():
        raise StethosError(f"the features do not fit {bits.max()} fraction bits; ask for fewer")
    inputs = front.apply(rows) if isinstance(front, Scaler) else front.sums(rows)
    projection = None
    last: Step
    if isinstance(core, Forest) and isinstance(front, Scaler):
        last, score_bits = quantise_forest(core, front, rows, bits, formats)
    elif isinstance(core, Polynomial):
        score_bits = score_bits_for(core.scores(inputs), formats.score_bits, formats.is_wide)
        last = _polynomial(replace(core, inner=_after(front, core.inner)), rows, bits, score_bits)
    elif isinstance(core, Mlp) and (len(core.layers) == 1 or formats.is_wide):
        score_bits = score_bits_for(core.scores(inputs), formats.score_bits, formats.is_wide)
        last = _mlp([_after(front, core.layers[0]), *core.layers[1:]], rows, bits, score_bits)
    elif isinstance(front, Scaler):
        assert isinstance(core, Svm)
        last, score_bits = _svm(core, front, rows, bits, formats.score_bits)
    else:
        plain = Scaler(np.ones(len(front.biases)), np.zeros(len(front.biases)))
        inner_bits = bits_for(inputs, formats.is_wide)
        if isinstance(core, Forest):
            inner = replace(formats, input_bits=None)
            last, score_bits = quantise_forest(core, plain, inputs, inner_bits, inner)
        elif isinstance(core, Svm) and formats.is_wide:
            last, score_bits = _svm(core, plain, inputs, inner_bits, formats.score_bits)
        else:
            last = quantise_model(Model(plain, core), inputs, None, formats.score_bits)
            inner_bits, score_bits = last.input_bits, last.score_bits
        projection = _linear(front, rows, bits, inner_bits)
    takes_floats = formats.arithmetic == "float32 features"
    chain = Chain(bits, score_bits, projection, last, takes_floats=takes_floats)
    check_bounds(chain.bounds())
    return chain


def _after(front: Scaler | Layer, layer: Layer) -> Layer:
    """One layer that does the work of both."""
    if isinstance(front, Scaler):
        return Layer(layer.weights * front.gain, layer.sums(front.offset), layer.activation)
    return Layer(layer.weights @ front.weights, layer.sums(front.biases), layer.activation)


def _linear(layer: Layer, rows: Floats, input_bits: ArrayLike, output_bits: ArrayLike) -> Linear:
    """The weights of a row add up to less than 2**30, so no features can overflow its sum."""
    unit, gain = 2.0 ** np.asarray(input_bits), 2.0 ** np.asarray(output_bits)
    weights, biases = layer.weights / unit * np.reshape(gain, (-1, 1)), layer.biases * gain
    size = np.abs(weights).sum(axis=1) + np.abs(biases) / 2**31
    shifts = np.minimum(30 - np.frexp(size)[1].astype(np.int64), _MOST_SHIFT)
    if shifts.min() < 0:
        raise StethosError(
            "the model's weights are too large for its features' formats; put a scaler"
            " in front of it, or ask for more input bits"
        )
    exact = weights * 2.0 ** shifts[:, None]
    rounded = quantise(exact)
    # The bias takes up the weights' rounding at the features' mean.
    mean = (rows.mean(axis=0) * unit).clip(-(2**31), 2**31)
    biases = quantise(biases * 2.0**shifts + (exact - rounded) @ mean)
    return Linear(rounded, biases + ((1 << shifts) >> 1), shifts)


def _polynomial(
    model: Polynomial, rows: Floats, input_bits: Ints, score_bits: int
) -> fixed_polynomial.Polynomial:
    """Each kernel is scaled to one at its own reach, and its weights undo that."""
    inner, degree, bases = model.inner, model.degree, model.inner.sums(rows)
    # Each bit of headroom in a base costs its power `degree` bits.
    reach = np.abs(bases).max(axis=0) * 2 ** min(SPARE_BITS, 10 / max(degree, 1))
    reach = np.where(reach > 0, reach, 1.0)
    inner = Layer(inner.weights / reach[:, None], inner.biases / reach, "identity")
    outer = replace(model.outer, weights=model.outer.weights * reach**degree)
    return fixed_polynomial.Polynomial(
        _linear(inner, rows, input_bits, fixed_polynomial.BITS),
        degree,
        _linear(outer, (bases / reach) ** degree, fixed_polynomial.BITS, score_bits),
    )


def _mlp(layers: list[Layer], rows: Floats, bits: Ints, score_bits: int) -> Linear | wide.WideMlp:
    """Each relu unit has a format of its own. A single layer is a linear model."""
    fixed = []
    for layer in layers[:-1]:
        if layer.activation == "tanh":
            gain = 2 / math.log(2)
            scaled = Layer(gain * layer.weights, gain * layer.biases, "identity")
            fixed.append(_linear(scaled, rows, bits, wide.TANH_INPUT_BITS))
            bits = np.full(len(layer.biases), wide.BITS)
        else:
            unit_bits = bits_for(layer.sums(rows))
            fixed.append(_linear(layer, rows, bits, unit_bits))
            bits = unit_bits
        rows = layer.outputs(rows)
    last = _linear(layers[-1], rows, bits, score_bits)
    activations = tuple(layer.activation for layer in layers)
    return wide.WideMlp((*fixed, last), activations) if fixed else last


def _svm(
    svm: Svm, scaler: Scaler, rows: Floats, input_bits: Ints, score_bits: int | None
) -> tuple[wide.WideSvm, int]:
    """The vectors are centred, and scaled so that a kernel is 2 to the minus squared distance."""
    unit, inputs = math.sqrt(svm.gamma / math.log(2)), scaler.apply(rows)
    centre = (svm.vectors.max(axis=0) + svm.vectors.min(axis=0)) / 2
    vectors = (svm.vectors - centre) * unit
    # Features are clamped so far beyond the vectors that every kernel is 0 there.
    bits = int(fitting_bits(np.abs(vectors).max() + math.sqrt(wide.EXPONENT_LIMIT), wide.BITS))
    if bits < _LEAST_VECTOR_BITS:
        raise StethosError(
            "the SVM's kernels are too narrow for 32-bit features: put a scaler in front of it,"
            " or lower gamma"
        )
    gains, offsets = scaler.gain * unit, (scaler.offset - centre) * unit
    lines = [
        _linear(Layer(gains[None, [i]], offsets[[i]], "identity"), rows[:, [i]], own, bits)
        for i, own in enumerate(input_bits)
    ]
    scaling = Linear(
        np.vstack([line.weights for line in lines]),
        np.hstack([line.biases for line in lines]),
        np.hstack([line.shifts for line in lines]),
    )
    score_bits = score_bits_for(svm.scores(inputs), score_bits, is_wide=True)
    weights = Layer(svm.weights, svm.intercepts, "identity")
    outer = _linear(weights, svm.kernels(inputs), wide.BITS, score_bits)
    return wide.WideSvm(scaling, quantise(vectors, bits), bits, outer), score_bits
