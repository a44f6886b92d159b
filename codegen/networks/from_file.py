"""Converts a .tflite file, and checks the integers of one that computes in float."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint.networks.formats import NARROW_BITS, WIDE_BITS, WIDEST_BITS
from ...fixedpoint.networks.network import Network
from ...reference.arrays import Floats
from ..conversion.agreement import LEAST, labels_agreement, values_agreement
from ..conversion.decisions import Decision
from .calibration import calibrate, gives_probabilities, ranges_of
from .converted import ConvertedNetwork, flat_rows
from .quantiser import probability_format, quantise_network
from .reading import Reading, read_network
from .tflite_file import Unsupported, blaming

MOST_DISTANCE = {NARROW_BITS: 0.03, WIDE_BITS: 0.05, WIDEST_BITS: 0.1}
"""The outputs' RMS error may be this share of their spread. The calibration rows can all get the
right class by luck, or because they are all of one class, and this shows it."""

ROWS_FOR_NARROW = 100
"""Fewer rows do not show the range of the inputs well enough for 8 bits, which have no margin."""

_LEAST_SPREAD = 0.1

_PROFILED_ROWS = 2
"""A network's cycles hardly depend on its input, and take long to model."""


def convert_network(path: Path, calibration: ArrayLike | None) -> ConvertedNetwork:
    with blaming(path):
        reading = read_network(path)
    rows = None
    if calibration is not None:
        rows = flat_rows(calibration, reading.input_shape, "calibration data")
        if len(rows) == 0:
            raise StethosError("the calibration data has no rows")
    with blaming(path):
        if reading.quantisation:
            fixed = quantise_network(reading.network, reading.quantisation)
            error, agreement = 0.0, 1.0
        elif rows is None:
            raise Unsupported(
                "it computes in float, so it needs calibration data: rows of typical inputs"
            )
        else:
            fixed, error, agreement = _narrowest_that_agrees(reading, rows)
    if rows is None:
        anything = np.random.default_rng(0).integers(-128, 128, (_PROFILED_ROWS, fixed.inputs))
        rows = fixed.input_format.to_float(anything)
    is_share = fixed.score_format == probability_format(fixed.bits)
    has_probabilities = is_share and gives_probabilities(reading.network)
    decision = None
    if fixed.outputs == reading.last_axis and (fixed.outputs > 1 or has_probabilities):
        # In the format of a probability, the integer 0 stands for a half.
        classes = np.arange(max(fixed.outputs, 2))
        decision = Decision(classes, "sign" if fixed.outputs == 1 else "argmax", fixed.bits)
    return ConvertedNetwork(
        _reference=reading.network,
        _fixed=fixed,
        _decision=decision,
        _examples=rows[:_PROFILED_ROWS].copy(),
        error=error,
        agreement=agreement,
        _has_probabilities=has_probabilities,
        _has_float_output=reading.has_float_output,
        input_shape=reading.input_shape,
        is_exact=reading.quantisation is not None,
    )


def _narrowest_that_agrees(reading: Reading, rows: Floats) -> tuple[Network, float, float]:
    """The integer network, its greatest error and its agreement."""
    network = reading.network
    ranges, wanted = ranges_of(network, rows), network.scores(rows)
    for bits in [NARROW_BITS] * (len(rows) >= ROWS_FOR_NARROW) + [WIDE_BITS, WIDEST_BITS]:
        fixed = quantise_network(network, calibrate(network, ranges, bits))
        got = fixed.score_format.to_float(fixed.scores(fixed.input_format.quantise(rows)))
        agreement, distance = _agreement(reading, wanted, got), _distance(reading, wanted, got)
        if agreement >= LEAST and distance <= MOST_DISTANCE[bits]:
            return fixed, float(np.abs(got - wanted).max()), agreement
    fault = (
        f"it agrees with the float network on only {agreement:.1%} of the calibration rows, and"
        f" {LEAST:.0%} are needed"
        if agreement < LEAST
        else f"the error of its outputs is {distance:.1%} of their spread, and"
        f" {MOST_DISTANCE[bits]:.0%} is allowed"
    )
    raise Unsupported(
        f"even with {bits} bits {fault}. All values of a tensor share one scale, so"
        " standardise inputs and outputs that differ much in size, and leave out extreme rows."
        " A network that is not fitted yet may also fail, since its classes lie so close together"
    )


def _distance(reading: Reading, wanted: Floats, got: Floats) -> float:
    """The RMS error of the outputs, each over its own standard deviation.

    A probability counts as spread by `_LEAST_SPREAD` at least, and a steady output by its size.
    """
    spread = wanted.std(axis=0)
    if gives_probabilities(reading.network):
        spread = np.maximum(spread, _LEAST_SPREAD)
    is_steady = spread <= 1e-6 * np.abs(wanted).max()
    spread = np.where(is_steady, np.abs(wanted).max() or 1, spread)
    return float(np.sqrt(np.mean(((got - wanted) / spread) ** 2)))


def _agreement(reading: Reading, wanted: Floats, got: Floats) -> float:
    """Several plain outputs may be logits or a regressor's values, so either way will do."""
    are_probabilities = gives_probabilities(reading.network)
    values = 0.0 if are_probabilities else values_agreement(wanted, got)
    if reading.last_axis == 1:
        return labels_agreement(wanted > 0.5, got > 0.5) if are_probabilities else values
    theirs, ours = (x.reshape(-1, reading.last_axis).argmax(axis=1) for x in (wanted, got))
    return max(labels_agreement(theirs, ours), values)
