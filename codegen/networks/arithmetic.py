"""The TFLite operators that compute, as layers."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...reference.arrays import Floats
from ...reference.networks import layers
from ...reference.networks.geometry import Axis, Window
from ...reference.networks.network import INPUT
from .builder import NO_LIMITS, Value, checked_size, view_of
from .call import RELU, RELU6, Call, Operand
from .tflite_file import Unsupported

MOST_TAPS = 1 << 16
MOST_CLASSES = 4095
_SAME_PADDING = 0


def _window(call: Call, shape: tuple[int, ...], kernel: tuple[int, ...]) -> Window:
    images, *sizes, channels = shape
    option, axes = call.operator.option, []
    for size, taps, letter in zip(sizes, kernel, "HW", strict=True):
        stride, dilation = option(f"Stride{letter}"), option(f"Dilation{letter}Factor", 1)
        if not all(0 < each < 1 << 15 for each in (taps, stride, dilation)):
            raise ValueError(f"{call.operator.name} has an impossible kernel, stride or dilation")
        reach = (taps - 1) * dilation + 1
        starts = size if option("Padding") == _SAME_PADDING else size - reach + 1
        count = -(-starts // stride)
        padding = max((count - 1) * stride + reach - size, 0) // 2
        axes.append(Axis(size, count, taps, stride, dilation, padding))
    checked_size([channels, *(axis.size + 2 * axis.padding for axis in axes)])
    return Window(images, axes[0], axes[1], channels)


def _slide(
    call: Call, layer: layers.Convolution | layers.Depthwise | layers.Pool, x: Value
) -> Value:
    window = layer.window
    if window.taps > MOST_TAPS:
        raise Unsupported(f"too large: its window has over {MOST_TAPS:,} values")
    if isinstance(layer, layers.Pool):
        channels, products = window.channels, window.taps * window.channels
    else:
        channels, products = len(layer.weights), layer.weights.size
    call.builder.count(work=window.pixels * products)
    shape = window.images, window.down.count, window.across.count, channels
    return call.builder.add(layer, [x], shape, call.limits)


def _weighted(
    call: Call,
    kind: type[layers.Convolution | layers.Depthwise],
    x: Value,
    window: Window,
    weights: Floats,
    channels: slice,
    of: int,
) -> Value:
    """A layer that gives some `channels` of the operator's `of`, whose `weights` it is given."""
    call.builder.count(held=weights[channels].size)
    stored, input_format = call.tensor(1), call.builder.format_of(x)
    biases = call.known(2).reshape(of) if call.has(2) else np.zeros(of)
    stored_biases = call.tensor(2).data if call.has(2) else np.zeros(of, np.int32)
    scales = None
    if input_format and stored.type == "INT8" and len(stored.scales) and not stored.zeros.any():
        if stored_biases is None or stored_biases.dtype != np.int32:
            raise Unsupported("its weights are int8, but its biases are not int32")
        # TFLite adds these integers as they are, whatever scale the file gives them.
        biases = stored_biases.reshape(of) * (input_format.scale * stored.scales)
        scales = stored.scales if len(stored.scales) == 1 else stored.scales[channels]
    layer = kind(window, weights[channels].astype(np.float64), biases[channels].astype(np.float64))
    output = _slide(call, layer, x)
    if scales is not None:
        call.builder.quantisation.weight_scales[output.number] = scales
    return output


def _weights(call: Call, axes: int, channel_axis: int) -> Floats:
    weights, stored = call.known(1), call.tensor(1)
    if weights.ndim != axes or (len(stored.scales) > 1 and stored.axis != channel_axis):
        raise ValueError(f"the weights of {call.operator.name} have the wrong axes")
    return weights


def _convolution(call: Call) -> Value:
    """Each group of channels, if there are several, becomes a layer of its own."""
    x, weights = call.value(0), _weights(call, 4, 0)
    outputs, *kernel, depth = weights.shape
    groups = x.shape[-1] // depth
    if x.shape[-1] % depth or outputs % groups:
        raise ValueError("the weights of CONV_2D do not fit its input")
    weights, each, parts = weights.reshape(outputs, -1, depth), outputs // groups, []
    for group in range(groups):
        own = call.builder.arranged(x, partial(_run_of_channels, group * depth, depth))
        window = _window(call, own.shape, tuple(kernel))
        channels = slice(group * each, (group + 1) * each)
        parts.append(_weighted(call, layers.Convolution, own, window, weights, channels, outputs))
    return call.builder.joined(parts, -1)


def _run_of_channels(first: int, count: int, x: Floats) -> Floats:
    return x[..., first : first + count]


def _depthwise(call: Call) -> Value:
    """With a depth multiplier, each channel of the input is first repeated."""
    x, stored = call.value(0), _weights(call, 4, 3)
    (_, *kernel, outputs), channels = stored.shape, x.shape[-1]
    weights, everything = stored.reshape(math.prod(kernel), outputs).T, slice(None)
    if channels == 1:
        window = _window(call, x.shape, tuple(kernel))
        weights = weights[:, :, None]
        return _weighted(call, layers.Convolution, x, window, weights, everything, outputs)
    repeated = (*x.shape, outputs // channels)
    shape = (*x.shape[:-1], outputs)
    x = call.builder.arranged(x, lambda a: np.broadcast_to(a[..., None], repeated)).reshape(shape)
    window = _window(call, shape, tuple(kernel))
    return _weighted(call, layers.Depthwise, x, window, weights, everything, outputs)


def _dense(call: Call) -> Value:
    x, weights = call.value(0), _weights(call, 2, 0)
    if call.operator.option("WeightsFormat"):
        raise Unsupported("its weights are shuffled")
    units, depth = weights.shape
    rows = x.reshape((-1, depth)).shape[0]
    window = Window(rows, Axis(1, 1), Axis(1, 1), depth)
    output = _weighted(call, layers.Convolution, x, window, weights[:, None], slice(None), units)
    return output.reshape(
        (*x.shape[:-1], units) if call.operator.option("KeepNumDims") else (rows, units)
    )


def _pool(is_maximum: bool, call: Call) -> Value:
    x, option = call.value(0), call.operator.option
    window = _window(call, x.shape, (option("FilterHeight"), option("FilterWidth")))
    return _slide(call, layers.Pool(window, is_maximum), x)


def _reduction(call: Call) -> Value:
    """The axes that go are first brought together, if they are not."""
    x, name = call.value(0), call.operator.name
    every = range(len(x.shape))
    gone = sorted({every[axis] for axis in call.integers(1)})
    before = [axis for axis in every if axis < max(gone, default=0) and axis not in gone]
    after = [axis for axis in every if axis not in before + gone]
    outer, count, inner = (math.prod(x.shape[a] for a in axes) for axes in (before, gone, after))
    keeps = call.operator.option("KeepDims")
    shape = [1 if a in gone else x.shape[a] for a in every if keeps or a not in gone]
    x = call.builder.arranged(x, lambda a: a.transpose(before + gone + after))
    if name == "REDUCE_MAX":
        window = Window(outer, Axis(1, 1), Axis(count, 1, count), inner)
        return _slide(call, layers.Pool(window, is_maximum=True), x).reshape(shape)
    layer = layers.Sum((outer, count, inner), count if name == "MEAN" else 1)
    return call.builder.add(layer, [x], shape)


def _elementwise(operation: layers.Operation, call: Call) -> Operand:
    shape = np.broadcast_shapes(call.operand(0).shape, call.operand(1).shape)
    checked_size(shape)
    if call.is_known and call.builder.format is None:
        known = np.asarray(getattr(np, operation)(call.known(0), call.known(1)))
        return known if call.limits == NO_LIMITS else known.clip(*call.limits)
    a, b = call.value(0), call.value(1)
    first, second = (view_of(x.shape, lambda x: np.broadcast_to(x, shape)) for x in (a, b))
    layer = layers.Elementwise(operation, (first, second))
    return call.builder.add(layer, [a, b], shape, call.limits)


def _activation(function: layers.Function, limits: tuple[float, float], call: Call) -> Value:
    x, slope = call.value(0), call.operator.option("Alpha", 0.0)
    if not math.isfinite(slope):
        raise ValueError(f"LEAKY_RELU has the slope {slope}")
    return call.builder.add(layers.Activation(function, slope), [x], x.shape, limits)


def _softmax(call: Call) -> Value:
    x, beta = call.value(0), call.operator.option("Beta", 1.0)
    if not 0 < beta < math.inf:
        raise ValueError(f"SOFTMAX has a beta of {beta}")
    if x.shape[-1] > MOST_CLASSES:
        raise Unsupported(f"too large: it has over {MOST_CLASSES:,} classes")
    return call.builder.add(layers.Softmax(x.shape[-1], beta), [x], x.shape)


def _quantise(call: Call) -> Operand:
    """The C takes integers, so a float input simply gets the format that it is quantised to."""
    x, builder = call.operand(0), call.builder
    if not isinstance(x, Value):
        return x
    if x.number == INPUT and builder.format:
        builder.quantisation.formats.setdefault(INPUT, builder.format)
    if builder.format and builder.format_of(x) == builder.format:
        return x
    return _activation("identity", NO_LIMITS, call)


OPERATORS: dict[str, Callable[[Call], Operand]] = {
    "CONV_2D": _convolution,
    "DEPTHWISE_CONV_2D": _depthwise,
    "FULLY_CONNECTED": _dense,
    "MAX_POOL_2D": partial(_pool, True),
    "AVERAGE_POOL_2D": partial(_pool, False),
    "MEAN": _reduction,
    "SUM": _reduction,
    "REDUCE_MAX": _reduction,
    "ADD": partial(_elementwise, "add"),
    "SUB": partial(_elementwise, "subtract"),
    "MUL": partial(_elementwise, "multiply"),
    "MAXIMUM": partial(_elementwise, "maximum"),
    "MINIMUM": partial(_elementwise, "minimum"),
    "RELU": partial(_activation, "identity", RELU),
    "RELU6": partial(_activation, "identity", RELU6),
    "LEAKY_RELU": partial(_activation, "leaky_relu", NO_LIMITS),
    "LOGISTIC": partial(_activation, "logistic", NO_LIMITS),
    "TANH": partial(_activation, "tanh", NO_LIMITS),
    "SOFTMAX": _softmax,
    "QUANTIZE": _quantise,
    "DEQUANTIZE": lambda call: call.operand(0),
}
