"""EMD in 32 bits. The modes and the residue sum to the input exactly, unless they saturate."""

import numpy as np

from ..reference.arrays import Ints
from ..reference.emd import SIFTS, knots, row_ends, tangents
from .arith import Constants, mul_32x16, quotient, wide

LIMIT = (1 << 24) - 1
"""Values lie within this, and saturate at it."""

BITS = 7
"""The fraction bits to give int16 samples, which leaves their modes two bits of headroom."""

SLOPE_BITS = 4


def _slope(rise: Ints, span: Ints) -> Ints:
    """The slope in Q4, rounded towards zero as C divides."""
    return quotient(rise << SLOPE_BITS, span)


def upper_envelope(rows: Ints) -> Ints:
    at, values = knots(rows)
    spans, rises = np.diff(at), np.diff(values)
    across = _slope(values[2:] - values[:-2], at[2:] - at[:-2])
    slopes = tangents(_slope(rises, spans), across, row_ends(at, rows.shape[1]))
    start, end = slopes[:-1] * spans >> SLOPE_BITS, slopes[1:] * spans >> SLOPE_BITS
    position = np.arange(rows.size - 1) - at[:-1].repeat(spans)
    t_q15 = position * ((1 << 30) // spans).repeat(spans) >> 15
    # Each product halves, so the terms are doubled once for each product that they go through.
    curve = (8 * (start + end - 2 * rises)).repeat(spans)
    for term in (4 * (3 * rises - 2 * start - end), 2 * start, values[:-1]):
        curve = mul_32x16(curve, t_q15) + term.repeat(spans)
    return np.append(curve, values[-1]).reshape(rows.shape)


def sift(rows: Ints) -> Ints:
    mean = (upper_envelope(rows) - upper_envelope(-rows)) >> 1
    return (rows - mean).clip(-LIMIT, LIMIT)


def emd(rows: Ints, modes: int, sifts: int = SIFTS) -> Ints:
    """Splits each row of 2 to 32768 values within `LIMIT` into `modes` and a residue."""
    if len(rows) == 0:
        return np.zeros((0, modes + 1, rows.shape[1]), np.int64)
    found, residue = [], wide(rows)
    for _ in range(modes):
        found.append(residue)
        for _ in range(sifts):
            found[-1] = sift(found[-1])
        residue = (residue - found[-1]).clip(-LIMIT, LIMIT)
    return np.stack([*found, residue], axis=1)


def c_constants() -> Constants:
    return {"emd_limit": LIMIT, "emd_bits": BITS, "emd_sifts": SIFTS, "emd_slope_bits": SLOPE_BITS}
