"""Chooses the formats of a float network's tensors from what they hold on typical inputs."""

import numpy as np

from ...fixedpoint.networks.formats import NARROW_BITS, WIDE_BITS, WIDEST_BITS, Format
from ...fixedpoint.networks.network import SUM_LIMIT
from ...reference.arrays import Floats
from ...reference.networks import layers
from ...reference.networks.network import Network, batches
from .builder import Quantisation, keeps_format
from .quantiser import probability_format
from .tflite_file import Unsupported

Ranges = dict[int, tuple[float, float]]

_MARGINS = {NARROW_BITS: 1.0, WIDE_BITS: 2.0, WIDEST_BITS: 1.5}
"""A format spans so many times the range that was seen. Eight bits have none to spare."""
_LEAST_LOGIT = 3.0
"""A logistic curve's input reaches this far both ways, even if the rows are all of one class."""
_LEAST_SCALE, _GREATEST_VALUE = 1e-30, 1e30


def ranges_of(network: Network, rows: Floats) -> Ranges:
    """The least and the greatest value of each tensor. Each range holds 0."""
    ranges: Ranges = {}
    for batch in batches(len(rows), network.sizes):
        with np.errstate(all="ignore"):
            tensors = network.tensors(rows[batch])
        for number, values in tensors.items():
            if not np.abs(values).max() < _GREATEST_VALUE:
                raise Unsupported("its values overflow on the calibration data")
            low, high = ranges.get(number, (0.0, 0.0))
            ranges[number] = min(low, float(values.min())), max(high, float(values.max()))
    for node in network.nodes:
        if node.layer == layers.Activation("logistic"):
            low, high = ranges[node.inputs[0]]
            ranges[node.inputs[0]] = min(low, -_LEAST_LOGIT), max(high, _LEAST_LOGIT)
    return ranges


def gives_probabilities(network: Network) -> bool:
    """Whether it ends in a softmax or a logistic curve."""
    return network.nodes[-1].operator in ("SOFTMAX", "LOGISTIC")


def calibrate(network: Network, ranges: Ranges, bits: int) -> Quantisation:
    shares = {n.output for n in network.nodes if isinstance(n.layer, layers.Softmax)}
    if gives_probabilities(network):
        shares.add(network.nodes[-1].output)
    limits = {node.output: node.limits for node in network.nodes}
    formats: dict[int, Format] = {}
    for group in _groups(network):
        spans = [
            _with_margin(ranges[n], limits.get(n), n in network.constants, bits) for n in group
        ]
        own = _spanning(float(np.min(spans)), float(np.max(spans)), bits)
        formats |= dict.fromkeys(group, probability_format(bits) if group & shares else own)
    scales = {
        node.output: _weight_scales(node.layer, formats[node.inputs[0]])
        for node in network.nodes
        if isinstance(node.layer, layers.Convolution | layers.Depthwise)
    }
    return Quantisation(formats, scales)


def _groups(network: Network) -> list[set[int]]:
    """The tensors, with those together that must have one format."""
    groups = {n: {n} for node in network.nodes for n in (*node.inputs, node.output)}
    for node in network.nodes:
        if keeps_format(node.layer):
            joined = groups[node.output].union(*(groups[number] for number in node.inputs))
            groups |= dict.fromkeys(joined, joined)
    return [group for number, group in groups.items() if number == min(group)]


def _with_margin(
    seen: tuple[float, float], limits: tuple[float, float] | None, is_constant: bool, bits: int
) -> Floats:
    span = np.multiply(seen, 1 if is_constant else _MARGINS[bits])
    return np.append(span.clip(*limits) if limits else span, 0)


def _spanning(low: float, high: float, bits: int) -> Format:
    """A tensor that was always 0 gets the range from 0 to 1."""
    scale = float(np.float32(max((high - low or 1) / (2**bits - 1), _LEAST_SCALE)))
    return Format(scale, round(-low / scale) - (1 << bits - 1), bits)


def _weight_scales(layer: layers.Convolution | layers.Depthwise, given: Format) -> Floats:
    """For each channel, the finest step at which its weights fit, and no sum can overflow."""
    sizes = np.abs(layer.weights).reshape(len(layer.biases), -1)
    rounding = sizes.shape[1] << given.bits - 1
    room = max(SUM_LIMIT - rounding - 1, SUM_LIMIT // 2)
    sums = sizes.sum(axis=1) * 2**given.bits + np.abs(layer.biases) / given.scale
    greatest = 127 if given.bits == NARROW_BITS else 32767
    finest = np.maximum(sizes.max(axis=1) / greatest, sums / room)
    return np.asarray(np.maximum(finest, _LEAST_SCALE))
