"""Small networks of each operator, with random shapes, options and scales, in int8 or in float."""

import math
from functools import partial

import numpy as np
from tflite_writer import Graph, Tensor, constant

SAME, VALID = 0, 1


class Draw:
    """Adds random layers to `graph`. NumPy keeps the numbers of RandomState the same for ever."""

    def __init__(self, seed, quantised=True):
        self.random, self.quantised = np.random.RandomState(seed), quantised
        self.is_wild = True
        """Wild scales and limits saturate, and several layers of them would leave no signal."""

    def size(self, low, high):
        return int(self.random.randint(low, high + 1))

    def sizes(self, count, low=1, high=5):
        return tuple(self.size(low, high) for _ in range(count))

    def start(self, shape, scale=0.05):
        self.graph = Graph(self.tensor(shape, scale))
        return self.graph.input

    def tensor(self, shape, scale):
        """Its scale is near `scale`."""
        octaves, zero = self.random.uniform(-1.5, 1.5), self.size(-128, 127)
        if not self.is_wild:
            octaves, zero = octaves / 8, zero // 8
        return self.exactly(shape, scale * 2**octaves, zero)

    def exactly(self, shape, scale, zero):
        return Tensor(tuple(shape), "int8" if self.quantised else "float32", scale, zero)

    def like(self, x, shape):
        return self.exactly(shape, x.scale, x.zero)

    def values(self, shape, scale, zero=0, axis=0, dtype="int8", reach=128):
        steps = self.random.randint(-reach, reach, shape)
        if self.quantised:
            return constant(steps, dtype, scale, zero, axis)
        along = [-1 if each == axis else 1 for each in range(len(shape))]
        return constant((steps - zero) * np.reshape(scale, along), "float32")

    def weighted(self, name, kind, x, shape, axis, output_shape, **options):
        """A few have no biases, one scale for all channels, or an output's scale that is fine."""
        channels, depth = shape[axis], math.prod(shape) // shape[axis]
        scales = self.random.uniform(0.002, 0.01, channels if self.size(0, 2) else 1)
        weights = self.values(shape, scales, axis=axis)
        biases = self.values((channels,), scales * x.scale, dtype="int32", reach=3000)
        scale = x.scale * (depth**0.5 / 2 if self.size(0, 5) or not self.is_wild else 0.01)
        inputs = [x, weights, biases if name != "FULLY_CONNECTED" or self.size(0, 3) else None]
        options["FusedActivationFunction"] = self.size(0, 3) * self.size(0, self.is_wild)
        return self.graph.add(name, inputs, self.tensor(output_shape, scale), kind, **options)

    def window(self, x, dilates=True):
        """A kernel, the output's first three axes, and the options."""
        options, kernel, counts = {"Padding": self.size(SAME, VALID)}, [], []
        for size, letter in zip(x.shape[1:3], "HW", strict=True):
            taps, stride = self.size(1, min(size, 4)), self.size(1, 2) if self.size(0, 3) else 3
            room = 3 if options["Padding"] == SAME else (size - 1) // max(taps - 1, 1)
            dilation = self.size(1, max(min(room, 3), 1)) if dilates else 1
            starts = size if options["Padding"] == SAME else size - (taps - 1) * dilation
            options[f"Stride{letter}"] = stride
            options |= {f"Dilation{letter}Factor": dilation} if dilates else {}
            kernel.append(taps)
            counts.append(-(-starts // stride))
        return kernel, (x.shape[0], *counts), options

    def image(self, channels=None):
        return self.start((self.size(1, 2), *self.sizes(2, 1, 9), channels or self.size(1, 9)))


def convolution(draw, x=None, groups=1):
    x = x or draw.image(groups * draw.size(1, 8))
    kernel, pixels, options = draw.window(x)
    outputs = groups * draw.size(1, 7)
    shape = (outputs, *kernel, x.shape[3] // groups)
    return draw.weighted("CONV_2D", "Conv2D", x, shape, 0, (*pixels, outputs), **options)


def pointwise(draw):
    x, outputs, stride = draw.image(4 * draw.size(1, 3)), draw.size(1, 9), draw.size(1, 2)
    shape = (x.shape[0], *(-(-size // stride) for size in x.shape[1:3]), outputs)
    weights = (outputs, 1, 1, x.shape[3])
    draw.weighted("CONV_2D", "Conv2D", x, weights, 0, shape, StrideH=stride, StrideW=stride)


def depthwise(draw, x=None, multiplier=1):
    x = x or draw.image(draw.size(1, 9 // multiplier))
    kernel, pixels, options = draw.window(x)
    outputs, options["DepthMultiplier"] = x.shape[3] * multiplier, multiplier
    shapes = (1, *kernel, outputs), 3, (*pixels, outputs)
    return draw.weighted("DEPTHWISE_CONV_2D", "DepthwiseConv2D", x, *shapes, **options)


def dense(draw, x=None, units=None):
    x, units = x or draw.start((1, draw.size(1, 6), draw.size(1, 30))), units or draw.size(1, 9)
    shapes = (units, x.shape[-1]), 0, (*x.shape[:-1], units)
    return draw.weighted("FULLY_CONNECTED", "FullyConnected", x, *shapes, KeepNumDims=1)


def pool(name, draw, x=None):
    x = x or draw.image()
    (height, width), pixels, options = draw.window(x, dilates=False)
    options |= {"FilterHeight": height, "FilterWidth": width}
    options["FusedActivationFunction"] = draw.size(0, 1)
    return draw.graph.add(name, [x], draw.like(x, (*pixels, x.shape[3])), "Pool2D", **options)


def reduction(name, draw):
    x, keeps = draw.start((1, *draw.sizes(draw.size(2, 3), 2, 7))), draw.size(0, 1)
    axes = sorted({draw.size(1, len(x.shape) - 1) for _ in range(2)})
    shape = [1 if a in axes else n for a, n in enumerate(x.shape) if keeps or a not in axes]
    output = draw.tensor(shape, x.scale * (4 if name == "SUM" else 1))
    if name == "REDUCE_MAX" or not draw.size(0, 3):
        output = draw.like(x, shape)
    draw.graph.add(name, [x, axes], output, "Reducer", KeepDims=keeps)


def elementwise(name, draw):
    x = draw.start((1, *draw.sizes(3, 1, 6)))
    shape = [size if draw.size(0, 1) else 1 for size in x.shape][draw.size(0, 3) :]
    other, kind = draw.tensor(shape, 0.03), name.title()
    output, options = draw.tensor(x.shape, 0.1), {"FusedActivationFunction": draw.size(0, 3)}
    if name in ("MAXIMUM", "MINIMUM"):
        other, output, kind, options = draw.like(x, shape), draw.like(x, x.shape), None, {}
    inputs = [x, draw.values(other.shape, other.scale, other.zero)][:: draw.random.choice([1, -1])]
    draw.graph.add(name, inputs, output, kind, **options)


def activation(name, draw):
    x = draw.start((1, 256), 0.05 * 4.0 ** draw.size(-2, 2))
    output, options = draw.tensor(x.shape, x.scale), {}
    if name in ("LOGISTIC", "TANH"):
        output = draw.exactly(x.shape, *((1 / 128, 0) if name == "TANH" else (1 / 256, -128)))
    elif name == "LEAKY_RELU":
        options = {"kind": "LeakyRelu", "Alpha": draw.random.uniform(0.01, 0.9)}
    elif name == "RELU6":
        output = draw.like(x, x.shape)
    draw.graph.add(name, [x], output, **options)


def softmax(draw, x=None):
    x = x or draw.start((1, draw.size(1, 4), draw.size(2, 40)), 0.05 * 4.0 ** draw.size(-2, 2))
    output, beta = draw.exactly(x.shape, 1 / 256, -128), draw.random.choice([1, 1, 0.7])
    return draw.graph.add("SOFTMAX", [x], output, "Softmax", Beta=beta)


def transpose(draw):
    x = draw.start(draw.sizes(draw.size(3, 5), 2, 4))
    order = np.roll(range(len(x.shape)), draw.size(1, 2))[:: draw.random.choice([1, -1])]
    draw.graph.add("TRANSPOSE", [x, order], draw.like(x, np.take(x.shape, order)))


def pad(name, draw):
    x, margins = draw.image(), draw.random.randint(0, 3, (4, 2)) + np.eye(4, 2, -1, int)
    padding = [draw.values((1,), x.scale, x.zero)] * (name == "PADV2")
    draw.graph.add(name, [x, margins, *padding], draw.like(x, x.shape + margins.sum(axis=1)))


def concatenation(draw):
    x, axis = draw.image(), draw.size(-3, 3)
    shape = np.array(x.shape)
    shape[axis] = more = draw.size(1, 3)
    inputs = [x, draw.values(tuple(shape), x.scale, x.zero), x]
    shape[axis] = 2 * x.shape[axis] + more
    draw.graph.add("CONCATENATION", inputs, draw.like(x, shape), "Concatenation", Axis=axis)


def pack(draw):
    x, axis = draw.start(draw.sizes(3)), draw.size(0, 3)
    inputs = [draw.values(x.shape, x.scale, x.zero), x]
    output = draw.like(x, np.insert(x.shape, axis, 2))
    draw.graph.add("PACK", inputs, output, "Pack", Axis=axis, ValuesCount=2)


def strided_slice(draw):
    x, step = draw.start((1, *draw.sizes(3, 4, 7))), draw.size(1, 3)
    shape = np.empty(x.shape)[:, -2, 1:-1:step, ::-step].shape
    inputs = [x, [0, -2, 1, 0], [0, -1, -1, 0], [1, 1, step, -step]]
    masks = {"BeginMask": 0b1001, "EndMask": 0b1001, "ShrinkAxisMask": 0b10}
    draw.graph.add("STRIDED_SLICE", inputs, draw.like(x, shape), "StridedSlice", **masks)


def plain_slice(draw):
    x = draw.start((1, *draw.sizes(2, 4, 7)))
    draw.graph.add("SLICE", [x, [0, 1, 2], [1, 2, -1]], draw.like(x, (1, 2, x.shape[2] - 2)))


def dilation_by_batches(draw, pads_first=True):
    """As Keras writes a dilated convolution when the size of the batch is open.

    TFLite Micro's SPACE_TO_BATCH_ND pads with memory that it never set. So it can be compared only
    if a PAD does that first.
    """
    block, small, channels = np.array(draw.sizes(2, 2, 3)), np.array(draw.sizes(2, 3, 4)), 3
    margins = draw.random.randint(0, 3, (2, 2))
    x = draw.start((1, *(small * block - margins.sum(axis=1)), channels))
    if pads_first:
        padded = draw.like(x, (1, *small * block, channels))
        x = draw.graph.add("PAD", [x, np.pad(margins, [(1, 1), (0, 0)])], padded)
        margins = 0 * margins
    dealt = draw.like(x, (block.prod(), *small, channels))
    x = depthwise(draw, draw.graph.add("SPACE_TO_BATCH_ND", [x, block, margins], dealt))
    output = draw.like(x, (1, *(x.shape[1:3] * block - 1), channels))
    draw.graph.add("BATCH_TO_SPACE_ND", [x, block, [[0, 1], [1, 0]]], output)


def classifier(draw, shape=(9, 8), classes=3):
    """A residual block and more, with the reshapes that Keras puts around them."""
    draw.is_wild = False
    x = draw.start((1, *shape))
    add = draw.graph.add
    x = convolution(draw, add("EXPAND_DIMS", [x, 3], draw.like(x, (*x.shape, 1))))
    gate = add("LOGISTIC", [x], draw.exactly(x.shape, 1 / 256, -128))
    gated = add("MUL", [x, gate], draw.tensor(x.shape, x.scale), "Mul")
    x = add("ADD", [gated, x], draw.tensor(x.shape, 2 * x.scale), "Add")
    x = pool("MAX_POOL_2D", draw, depthwise(draw, x))
    x = add("RESHAPE", [x, [1, 1, -1]], draw.like(x, (1, 1, math.prod(x.shape))))
    x = add("SQUEEZE", [x], draw.like(x, x.shape[1:]), "Squeeze", SqueezeDims=[1])
    softmax(draw, dense(draw, x, classes))


KINDS = {
    "convolution": convolution,
    "pointwise": pointwise,
    "groups": partial(convolution, groups=2),
    "depthwise": depthwise,
    "depth_multiplier": partial(depthwise, multiplier=3),
    "dense": dense,
    "softmax": softmax,
    "transpose": transpose,
    "concatenation": concatenation,
    "pack": pack,
    "strided_slice": strided_slice,
    "slice": plain_slice,
    "dilation_by_batches": dilation_by_batches,
    "classifier": classifier,
} | {
    name.lower(): partial(function, name)
    for function, names in (
        (pool, "MAX_POOL_2D AVERAGE_POOL_2D"),
        (reduction, "MEAN SUM REDUCE_MAX"),
        (elementwise, "ADD SUB MUL MAXIMUM MINIMUM"),
        (activation, "RELU RELU6 LEAKY_RELU LOGISTIC TANH QUANTIZE"),
        (pad, "PAD PADV2"),
    )
    for name in names.split()
}

SEEDS = range(3)
MICRO_CHECKSUM = 4072421148
"""The CRC of TFLite Micro's outputs for `SEEDS` of all `KINDS`. Tests that lack TFLite Micro
compare with it, and networks/check_micro.py shows that it is right."""


def network(kind, seed, quantised=True):
    draw = Draw(seed, quantised)
    KINDS[kind](draw)
    return draw.graph


def inputs_of(graph, rows=6):
    """Flat rows of int8 values: the extremes, every value in turn, and random ones."""
    size, random = math.prod(graph.input.shape), np.random.RandomState(0)
    extremes = [np.full(size, -128), np.full(size, 127), random.choice([-128, 127], size)]
    others = random.randint(-128, 128, (rows - 4, size))
    return np.vstack([*extremes, np.arange(size) % 256 - 128, others]).astype(np.int8)
