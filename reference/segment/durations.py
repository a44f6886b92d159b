"""How long each state of the heart cycle lasts at each tempo, as costs in nats."""

import numpy as np

from ..arrays import Floats
from .contrast import STEP_RATE

PHASES = 4
"""The known states: S1, systole, S2 and diastole."""

CYCLES_S = np.geomspace(0.3, 1.6, 7)
"""The length of a cycle at each tempo. With their spreads they cover 30 to over 220 bpm."""

WEIGHT = 4.0
"""Neighbouring steps' scores repeat each other's evidence, so durations must count for more."""

REACH = np.array([1.8, 2.0, 1.8, 2.4])
"""A state lies within about this many spreads of its mean."""


def _means_and_spreads() -> Floats:
    """The mean and the standard deviation of each duration in steps, by tempo and phase.

    As the heart speeds up, systole shortens more slowly than the cycle does.
    """
    to_s2 = np.minimum(0.48 * CYCLES_S, 0.35 * np.sqrt(CYCLES_S))
    s1, s2 = np.minimum(0.22 * CYCLES_S, 0.125), np.minimum(0.19 * CYCLES_S, 0.105)
    sounds = (s1 + s2) / 2
    means = [s1, to_s2 - sounds, s2, CYCLES_S - to_s2 - sounds]
    spreads = [0.01 + 0.12 * s1, 0.01 + 0.08 * to_s2, 0.01 + 0.12 * s2, 0.12 * CYCLES_S]
    return np.asarray(STEP_RATE * np.array([means, spreads]).transpose(0, 2, 1))


_MEANS, _SPREADS = _means_and_spreads()

SHORTEST = np.maximum(np.round(_MEANS - REACH * _SPREADS), 2).astype(np.int64)
LONGEST = SHORTEST + ((_MEANS + REACH * _SPREADS - SHORTEST).astype(np.int64) | 1)
"""The limits of each duration in steps. A range holds an even number of lengths, since the C takes
two at a time."""

_LENGTHS = np.arange(1, LONGEST.max() + 1)

POSSIBLE = (SHORTEST[..., None] <= _LENGTHS) & (LONGEST[..., None] >= _LENGTHS)
COSTS = (WEIGHT / 2 * ((_LENGTHS - _MEANS[..., None]) / _SPREADS[..., None]) ** 2).clip(max=15)
"""`COSTS[tempo, phase, n - 1]` is the cost of ending after n steps, where that is `POSSIBLE`."""
