"""A biquad cascade in direct form I: Q30 coefficients, 31-bit samples and a 64-bit sum.

What rounding drops from one output is added to the next (fraction saving). That puts a zero at DC
into the rounding noise, where the poles of a low corner would otherwise amplify it a thousandfold.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..reference import biquad as reference
from ..reference.arrays import Floats, Ints
from .arith import Constants, quantise, round_shift, saturate

COEFFICIENT_BITS = 30
SAMPLE_BITS = 31
FRACTION_BITS = 13
"""Inside the cascade a 16-bit sample has this many fraction bits, and 12 dB of headroom."""

_LARGEST = 2 - 2.0**-20
_LARGEST_SUM = 4
_GRID = np.concatenate([np.linspace(0, np.pi, 4097), np.geomspace(1e-5, np.pi, 1024)])


def from_sos(sos: ArrayLike) -> Ints:
    """A row of b0, b1, b2, -a1, -a2 in Q30 for each of SciPy's second-order sections.

    The gain is shared out so that the response peaks at 1 after every section but the last, so none
    overflows or loses precision. A gain that the last cannot hold adds sections. An unstable
    section raises `ValueError`. The C takes the rows one after the other.
    """
    rows = np.array(sos, np.float64, ndmin=2)
    if rows.ndim != 2 or rows.shape[1] != 6 or not rows.size or not np.isfinite(rows).all():
        raise ValueError("second-order sections are rows of six numbers: b0, b1, b2, a0, a1, a2")
    if not (rows[:, 3].all() and rows[:, :3].any(axis=1).all()):
        raise ValueError("a section has a0 = 0, or no numerator")
    rows /= rows[:, 3:4]
    feedback = quantise(-rows[:, 4:].clip(-4, 4), COEFFICIENT_BITS)
    one = 1 << COEFFICIENT_BITS
    if ((np.abs(feedback[:, 1]) >= one) | (np.abs(feedback[:, 0]) >= one - feedback[:, 1])).any():
        raise ValueError("a section is not stable: its poles must lie inside the unit circle")
    forward = _with_shared_gain(rows)
    feedback = np.pad(feedback, ((0, len(forward) - len(feedback)), (0, 0)))
    return np.hstack([_quantised(forward), feedback])


def _with_shared_gain(rows: Floats) -> Floats:
    """Scales the numerators, so that no section's output is needlessly large or small."""
    resonances = np.abs(np.angle([pole for row in rows for pole in np.roots(row[3:])]))
    angles = np.concatenate([_GRID, resonances])
    response, owed = np.ones(len(angles)), 1.0
    forward: list[Floats] = []
    for row in rows:
        response = response * np.abs(scipy.signal.freqz(row[:3], row[3:], angles)[1])
        wanted = owed if len(forward) == len(rows) - 1 else 1 / response.max()
        gain = min(wanted, _LARGEST / np.abs(row[:3]).max(), 2 * _LARGEST / np.abs(row[:3]).sum())
        forward.append(row[:3] * gain)
        response *= gain
        owed /= gain
    while owed > 1:
        forward.append(np.array([min(owed, _LARGEST), 0, 0]))
        owed /= forward[-1][0]
    return np.array(forward)


def _quantised(forward: Floats) -> Ints:
    """b1 takes up the rounding of the other two, so that a zero at DC stays exactly there."""
    rows = quantise(forward, COEFFICIENT_BITS)
    rows[:, 1] += quantise(forward.sum(axis=1), COEFFICIENT_BITS) - rows.sum(axis=1)
    return rows


def biquad32(x: Ints, coefficients_q30: Ints, held: int = 0) -> Ints:
    """Filter 31-bit samples. The outputs are saturated to 31 bits, and are multiples of 4.

    The first section starts as if its input had been `held`, and all else starts from rest.
    """
    if (np.abs(coefficients_q30[:, :3]).sum(axis=1) > _LARGEST_SUM << COEFFICIENT_BITS).any():
        raise ValueError("the absolute values of a section's b0, b1 and b2 must sum to 4 or less")
    top = 1 << (SAMPLE_BITS - 3)
    for b0, b1, b2, a1, a2 in coefficients_q30.tolist():
        line = np.concatenate([[held, held], x]).astype(np.int64)
        y, y1, y2, fraction, held = [], 0, 0, 0, 0
        for forward in (b0 * line[2:] + b1 * line[1:-1] + b2 * line[:-2]).tolist():
            total = forward + a1 * y1 + a2 * y2 + fraction
            high, fraction = total >> 32, total & 0xFFFFFFFF
            y1, y2 = 4 * (high if -top <= high < top else top - 1 if high > 0 else -top), y1
            y.append(y1)
        x = np.array(y, np.int64)
    return x


def biquad(x: Ints, coefficients_q30: Ints) -> Ints:
    """Filter int16 samples from rest by the rows of `from_sos`, with rounding and saturation."""
    wide = np.asarray(x, np.int64) << FRACTION_BITS
    return saturate(round_shift(biquad32(wide, coefficients_q30), FRACTION_BITS))


def c_constants() -> Constants:
    example = from_sos(reference.example())
    return {
        "biquad_fraction_bits": FRACTION_BITS,
        "biquad_example_sections": len(example),
        "biquad_example_q30": example.astype(np.int32),
    }
