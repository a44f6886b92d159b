"""A float network and the formats of its tensors, as an integer network.

Each factor is worked out in doubles and in the order that TFLite Micro has, since its last bit can
tip a rounding. So an int8 file's own formats give back that file's arithmetic.
"""

import math

import numpy as np

from ...fixedpoint.arith import quantise
from ...fixedpoint.models.softmax import Softmax
from ...fixedpoint.networks import curves
from ...fixedpoint.networks import layers as fixed
from ...fixedpoint.networks import network as fixed_network
from ...fixedpoint.networks.formats import NARROW_BITS, Format, Output, Rescale
from ...reference.arrays import Floats, Ints
from ...reference.networks import layers
from ...reference.networks.network import INPUT, Network, Node
from .builder import Quantisation
from .tflite_file import Unsupported

_SUM_BITS = 28
"""The bits that each input of an addition is raised to."""
_TANH_FORMAT = Format(1 / 128, 0)


def probability_format(bits: int) -> Format:
    return Format(2.0**-bits, -(1 << bits - 1), bits)


def quantise_network(network: Network, quantisation: Quantisation) -> fixed_network.Network:
    formats, nodes = quantisation.formats, []
    for place, node in enumerate(network.nodes):
        name = f"{place}_{node.operator.lower()}"
        try:
            layer = _layer(node, quantisation)
        except Unsupported as error:
            raise Unsupported(f"layer {name}: {error}") from error
        nodes.append(fixed_network.Node(name, layer, node.inputs, node.output))
    constants = {number: formats[number].quantise(x) for number, x in network.constants.items()}
    return fixed_network.Network(
        tuple(nodes), network.sizes, constants, formats[INPUT], formats[nodes[-1].output]
    )


def _layer(node: Node, quantisation: Quantisation) -> fixed.Layer:
    inputs = [quantisation.formats[number] for number in node.inputs]
    given, own = inputs[0], quantisation.formats[node.output]
    output = Output(own.zero, *own.quantise(node.limits).tolist())
    match layer := node.layer:
        case layers.Convolution() | layers.Depthwise():
            scales = quantisation.weight_scales[node.output]
            return _weighted(layer, scales, given, own, output)
        case layers.Pool():
            return fixed.Pool(layer.window, layer.is_maximum, output)
        case layers.Sum():
            return _sum(layer, given, own, output)
        case layers.Elementwise():
            return _elementwise(layer, given, inputs[1], own, output)
        case layers.Copy():
            return fixed.Copy(layer.size, layer.moves, int(own.quantise(layer.padding)))
        case layers.Activation():
            return _lookup(layer, given, own, output)
        case layers.Softmax():
            return _softmax(layer, given, own)


def _rescale(factors: Floats | float) -> Rescale:
    if not np.all(np.abs(factors) < 2**30):
        raise Unsupported("the scale of its output is far too small for that of its input")
    return Rescale.by(factors)


def _weighted(
    layer: layers.Convolution | layers.Depthwise,
    scales: Floats,
    given: Format,
    own: Format,
    output: Output,
) -> fixed.Layer:
    steps = given.scale * np.broadcast_to(scales, len(layer.biases))
    biases = quantise(layer.biases / steps)
    weights = quantise((layer.weights.T / scales).T)
    kind = fixed.Depthwise if isinstance(layer, layers.Depthwise) else fixed.Convolution
    result = kind(layer.window, weights, biases, given.zero, _rescale(steps / own.scale), output)
    if result.bound(given.bits) > fixed_network.SUM_LIMIT:
        raise Unsupported("some inputs would make its sums overflow 32 bits")
    return result


def _sum(layer: layers.Sum, given: Format, own: Format, output: Output) -> fixed.Sum:
    """A mean's division goes into the multiplier, and is rounded down there."""
    if layer.shape[1] << given.bits > fixed_network.SUM_LIMIT:
        raise Unsupported("some inputs would make its sums overflow 32 bits")
    whole = _rescale(given.scale / own.scale)
    more = np.minimum(layer.divisor.bit_length() - 1, 31 - whole.shift)
    rescale = Rescale((whole.multiplier_q31 << more) // layer.divisor, whole.shift + more)
    return fixed.Sum(layer.shape, given.zero, rescale, output)


def _elementwise(
    layer: layers.Elementwise, a: Format, b: Format, own: Format, output: Output
) -> fixed.Elementwise:
    headroom, common, factor = 0, 2 * max(a.scale, b.scale), 1.0
    if layer.operation == "multiply":
        factor = a.scale * b.scale / own.scale
    elif layer.operation in ("add", "subtract"):
        headroom = _SUM_BITS - own.bits
        factor = common / (own.scale * 2**headroom)
    align = _rescale(a.scale / common), _rescale(b.scale / common)
    return fixed.Elementwise(
        layer.operation, layer.views, (a.zero, b.zero), headroom, align, _rescale(factor), output
    )


def _lookup(layer: layers.Activation, given: Format, own: Format, output: Output) -> fixed.Lookup:
    low, high = given.limits
    steps = np.arange(low, high + 1) - given.zero
    table: Ints
    if layer.function == "identity":
        table = _rescale(given.scale / own.scale).apply(steps)
    elif layer.function == "leaky_relu":
        below = _rescale(given.scale * layer.slope / own.scale)
        above = _rescale(given.scale / own.scale)
        table = np.where(steps < 0, below.apply(steps), above.apply(steps))
    elif layer.function == "logistic" and own == probability_format(NARROW_BITS):
        table = curves.logistic_q8(steps, given.scale)
    elif layer.function == "tanh" and own == _TANH_FORMAT:
        table = curves.tanh_q7(steps, given.scale)
    else:
        table = own.quantise(layer.apply(given.to_float(steps + given.zero))) - own.zero
    table = output.place(table)
    changes = np.flatnonzero(np.diff(table))
    first, last = (changes[0], changes[-1] + 1) if len(changes) else (0, 0)
    return fixed.Lookup(low + int(first), table[first : last + 1])


def _softmax(layer: layers.Softmax, given: Format, own: Format) -> fixed.Layer:
    if own != probability_format(own.bits):
        raise Unsupported("its output does not have the format that TFLite prescribes")
    step = layer.beta * given.scale
    if own.bits == NARROW_BITS:
        return fixed.Softmax(layer.classes, curves.softmax_powers_q31(step))
    gain = _rescale(min(step / math.log(2), 32) * 2**16)
    curve = Softmax(int(gain.multiplier_q31[0]), 31 + int(gain.shift[0]))
    return fixed.WideSoftmax(layer.classes, own.bits, curve)
