"""Removes spikes: single wrong samples, such as a radio's bursts put on an ADC.

It works at the microphone's own rate, since the filter would spread a spike into a click. A real
sound, however sharp, disturbs several samples in a row. So a sample is a spike only if the sound
around it is smooth once the sample is replaced by cubic interpolation from its four neighbours.

That test is too costly for every sample. It is made only where the steps into and out of a sample
both reach a threshold, which follows the largest recent steps of the sound.
"""

from collections.abc import Iterator

import numpy as np

from .. import FULL_SCALE
from ..arrays import Flags, Floats
from .gaps import runs_of

BEFORE, AFTER = 12, 3
"""A sample is judged among this many on each side. Near an end or a gap, it is left alone."""

RATIO = 6
"""A spike's height is more than this times the largest second difference around it."""

LEAST_THRESHOLD = 16
"""The threshold is a power of two, of at least this many counts."""

HALVINGS_PER_S = 15
"""The threshold is halved at least this often."""


def period(rate: int) -> int:
    """The samples between two halvings of the threshold, which are a power of two."""
    return 1 << ((rate // HALVINGS_PER_S).bit_length() - 1)


def heard_stretches(lost: Flags) -> Iterator[slice]:
    """The stretches between the gaps. Each is searched by itself."""
    return (slice(start, end) for start, end in runs_of(~lost).tolist())


def _repaired(window: Floats) -> float | None:
    """The value for the sample that is judged in `window`, or None if it is no spike."""
    near = window[[BEFORE - 2, BEFORE - 1, BEFORE + 1, BEFORE + 2]]
    value = float(near @ [-1, 4, 4, -1] / 6)
    if np.all(near % 1 == 0):  # A sound of 16 bits must stay one.
        value = np.floor(value + 0.5)
    value = float(np.clip(value, -FULL_SCALE, FULL_SCALE - 1))
    smooth = np.concatenate([window[:BEFORE], [value], window[BEFORE + 1 :]])
    roughness = np.abs(np.diff(smooth, 2)).max()
    # Without any roughness, the sample may be one step of a coarse ADC.
    return value if 0 < RATIO * roughness < abs(window[BEFORE] - value) else None


def _spikes(x: Floats, length: int) -> dict[int, float]:
    """The value that replaces each spike, by its index."""
    steps, threshold = np.abs(np.diff(x, prepend=x[0])), float(LEAST_THRESHOLD)
    found: dict[int, float] = {}
    for start in range(0, len(x), length):
        threshold = max(threshold / 2, LEAST_THRESHOLD)
        for n in (start + np.flatnonzero(steps[start : start + length] >= threshold)).tolist():
            if steps[n] < threshold or n - 1 in found:
                continue
            stands_out = BEFORE <= n < len(x) - AFTER and steps[n + 1] >= threshold
            if stands_out and (value := _repaired(x[n - BEFORE : n + AFTER + 1])) is not None:
                found[n] = value
            elif n % 2:  # Every other step is enough to follow the sound, at half the cost.
                threshold = 2 ** (np.floor(np.log2(steps[n])) + 1)
    return found


def remove_spikes(x: Floats, rate: int, lost: Flags | None = None) -> Floats:
    """The counts `x` without spikes. No other sample changes."""
    y = x.copy()
    for stretch in heard_stretches(np.zeros(len(x), bool) if lost is None else lost):
        for n, value in _spikes(x[stretch], period(rate)).items():
            y[stretch.start + n] = value
    return y
