"""How long each state of the heart cycle lasts at each tempo, as costs in nats."""

from dataclasses import dataclass
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints, Number
from .contrast import STEP_RATE

PHASES = 4
"""The known states: S1, systole, S2 and diastole."""

TEMPOS = 7

LONGEST = 76
"""No interval lasts more than about this many steps, so that none is reported late."""

WEIGHT = 4.0
"""Neighbouring steps' scores repeat each other's evidence, so durations must count for more."""


@dataclass(frozen=True)
class Durations(Generic[Number]):
    """The limits of each duration in steps, by tempo and phase.

    `costs[tempo, phase, n - 1]` is the cost of ending after n steps, where that is `possible`.
    """

    shortest: Ints
    longest: Ints
    costs: NDArray[Number]

    @property
    def possible(self) -> Flags:
        lengths = np.arange(1, self.longest.max() + 1)
        return (self.shortest[..., None] <= lengths) & (lengths <= self.longest[..., None])


def duration_table(
    cycles_s: Floats, diastole_spread: float, diastole_reach: float
) -> Durations[np.float64]:
    """Gaussian durations, for the length of a cycle at each tempo.

    As the heart speeds up, systole shortens more slowly than the cycle does. Diastole's standard
    deviation is `diastole_spread` of the cycle, and it lies within `diastole_reach` of those.
    """
    to_s2 = np.minimum(0.48 * cycles_s, 0.35 * np.sqrt(cycles_s))
    s1, s2 = np.minimum(0.22 * cycles_s, 0.125), np.minimum(0.19 * cycles_s, 0.105)
    sounds = (s1 + s2) / 2
    means = STEP_RATE * np.column_stack([s1, to_s2 - sounds, s2, cycles_s - to_s2 - sounds])
    spreads = STEP_RATE * np.column_stack(
        [0.01 + 0.12 * s1, 0.01 + 0.08 * to_s2, 0.01 + 0.12 * s2, diastole_spread * cycles_s]
    )
    reach = spreads * [1.8, 2.0, 1.8, diastole_reach]
    shortest = np.maximum(np.round(means - reach), 2).astype(np.int64)
    # A range holds an even number of lengths, since the C takes two at a time.
    longest = shortest + (((means + reach).clip(max=LONGEST) - shortest).astype(np.int64) | 1)
    deviations = (np.arange(1, longest.max() + 1) - means[..., None]) / spreads[..., None]
    return Durations(shortest, longest, (WEIGHT / 2 * deviations**2).clip(max=15))


DURATIONS = duration_table(
    np.geomspace(0.25, 1.4, TEMPOS), diastole_spread=0.17, diastole_reach=2.0
)
"""With their spreads, the tempos cover 32 to 300 bpm. A slower heart has a pause in each cycle."""
