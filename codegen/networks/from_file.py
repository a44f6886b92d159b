"""Converts a .tflite file, and checks the integers of one that computes in float."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint.networks.formats import NARROW_BITS, WIDE_BITS
from ...fixedpoint.networks.network import Network
from ...reference.arrays import Floats
from ..conversion.agreement import LEAST, labels_agreement, values_agreement
from ..conversion.decisions import Decision
from .calibration import calibrate, gives_probabilities, ranges_of
from .converted import ConvertedNetwork, flat_rows
from .quantiser import probability_format, quantise_network
from .reading import Reading, read_network
from .tflite_file import Unsupported, blaming

NARROW_ERROR = 0.03
"""Eight bits are enough only if the scores' RMS error is under this share of their spread. A few
calibration rows can all get the right class by luck, and this shows it."""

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
    for bits in (NARROW_BITS, WIDE_BITS):
        fixed = quantise_network(network, calibrate(network, ranges, bits))
        got = fixed.score_format.to_float(fixed.scores(fixed.input_format.quantise(rows)))
        agreement, errors = _agreement(reading, wanted, got), np.abs(got - wanted)
        is_close = np.mean(errors**2) <= NARROW_ERROR**2 * wanted.var(axis=0).mean()
        if agreement >= LEAST and (is_close or bits == WIDE_BITS):
            return fixed, float(errors.max()), agreement
    raise Unsupported(
        f"even with {WIDE_BITS} bits it agrees with the float network on only {agreement:.1%} of"
        f" the calibration rows, and {LEAST:.0%} are needed. All values of a tensor share one"
        " scale, so standardise features that differ much in size, and leave out extreme rows."
        " Or else its classes are too close to part, as before it is fitted"
    )


def _agreement(reading: Reading, wanted: Floats, got: Floats) -> float:
    """Several plain outputs may be logits or a regressor's values, so either way will do."""
    are_probabilities = gives_probabilities(reading.network)
    values = 0.0 if are_probabilities else values_agreement(wanted, got)
    if reading.last_axis == 1:
        return labels_agreement(wanted > 0.5, got > 0.5) if are_probabilities else values
    theirs, ours = (x.reshape(-1, reading.last_axis).argmax(axis=1) for x in (wanted, got))
    return max(labels_agreement(theirs, ours), values)
