"""Empirical mode decomposition of blocks, with a fixed number of sifts (Huang et al. 1998)."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints, Number

SIFTS = 4


def knots(rows: NDArray[Number]) -> tuple[Ints, NDArray[Number]]:
    """Where in the flattened `rows` their upper envelopes have knots, and the values there.

    The knots are the maxima, in the middle of any flat top, and both ends. An end is raised to the
    value of the knot next to it.
    """
    width = rows.shape[1]
    steps = np.diff(rows, append=rows[:, -1:]).ravel()
    moves = np.flatnonzero(steps)
    rising = steps[moves] > 0
    turns = np.flatnonzero(rising[:-1] > rising[1:])
    top, fall = moves[turns] + 1, moves[turns + 1]
    marked = np.zeros(rows.shape, bool)
    marked[:, [0, -1]] = True
    marked.ravel()[(top + fall)[top // width == fall // width] // 2] = True
    at = np.flatnonzero(marked)
    values = rows.ravel()[at]
    first, last = np.flatnonzero(at % width == 0), np.flatnonzero(at % width == width - 1)
    raised = values.copy()
    raised[first] = np.maximum(values[first], values[first + 1])
    raised[last] = np.maximum(values[last], values[last - 1])
    return at, raised


def tangents(chords: NDArray[Number], across: NDArray[Number], ends: Ints) -> NDArray[Number]:
    """The slope at each knot: that `across` its neighbours, limited so that no piece overshoots.

    `chords` are the slopes from knot to knot. The envelope is level at the knots numbered `ends`.
    """
    before, after = 2 * chords[:-1], 2 * chords[1:]
    slopes = np.zeros(len(chords) + 1, chords.dtype)
    slopes[1:-1] = across.clip(
        np.minimum(np.maximum(before, after), 0), np.maximum(np.minimum(before, after), 0)
    )
    slopes[ends] = 0
    return slopes


def row_ends(at: Ints, width: int) -> Ints:
    """The numbers of the knots that begin or end a row."""
    return np.flatnonzero((at + 1) % width < 2)


def upper_envelope(rows: Floats) -> Floats:
    """Cubic Hermite pieces through the `knots` of each row."""
    at, values = knots(rows)
    spans, rises = np.diff(at), np.diff(values)
    across = (values[2:] - values[:-2]) / (at[2:] - at[:-2])
    slopes = tangents(rises / spans, across, row_ends(at, rows.shape[1]))
    start, end = slopes[:-1] * spans, slopes[1:] * spans
    t = (np.arange(rows.size - 1) - at[:-1].repeat(spans)) / spans.repeat(spans)
    curve = np.zeros(len(t))
    for term in (start + end - 2 * rises, 3 * rises - 2 * start - end, start, values[:-1]):
        curve = curve * t + term.repeat(spans)
    return np.append(curve, values[-1]).reshape(rows.shape)


def sift(rows: Floats) -> Floats:
    """Each row less the mean of its upper and lower envelopes."""
    return rows - (upper_envelope(rows) - upper_envelope(-rows)) / 2


def emd(rows: Floats, modes: int, sifts: int = SIFTS) -> Floats:
    """Splits each row of two or more samples into `modes`, fastest first, and a residue."""
    components = np.zeros((len(rows), modes + 1, rows.shape[1]))
    components[:, -1] = rows
    for number in range(modes if len(rows) else 0):
        mode = components[:, -1]
        for _ in range(sifts):
            mode = sift(mode)
        components[:, number] = mode
        components[:, -1] -= mode
    return components
