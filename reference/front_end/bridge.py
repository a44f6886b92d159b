"""Bridges gaps with a sound like the one before them, by linear prediction.

Zeros would give a click at each end of a gap, which looks like a murmur, and a hole between them,
which looks like none. Here an all-pole filter is fitted by Burg's method to the sound before the
gap, and rings on, driven by noise of the level of its prediction error. It needs no look-ahead.
"""

import numpy as np

from ..arrays import Flags, Floats, Ints
from .gaps import runs_of

ORDER = 4
HISTORY = 64
"""The filter is fitted to this many samples."""

DAMPING = 2.0**-13
"""This keeps the reflection coefficients below 1, so that the filter is stable."""

DECAY_SHIFT = 10
"""The predicted sound falls by 2**-DECAY_SHIFT each sample, so a long gap fades."""

FADE = 0.5 + 0.5 * np.cos(np.pi * (np.arange(16) + 0.5) / 16)
"""The fraction of the predicted sound in the first samples after a gap."""

MULTIPLIER, INCREMENT = 1664525, 1013904223
"""The constants of the linear congruential generator that gives the noise."""


def noise_q15(count: int) -> Ints:
    """The start of the uniform noise that a recording's bridges use up, from -1 to 1."""
    powers = np.cumprod(np.append(1, np.full(count, MULTIPLIER)).astype(np.uint32), dtype=np.uint32)
    states = np.cumsum(powers[:count], dtype=np.uint32) * np.uint32(INCREMENT)
    return states.view(np.int32).astype(np.int64) >> 16


def bridges(lost: Flags) -> list[tuple[int, int, int]]:
    """For each gap: its start, its end, and the end of the fade, which the next gap cuts short."""
    runs = runs_of(lost).tolist()
    limits = [*(start for start, _ in runs[1:]), len(lost)]
    return [(a, b, min(b + len(FADE), limit)) for (a, b), limit in zip(runs, limits, strict=False)]


def bridged(lost: Flags) -> Flags:
    """The samples that bridging changes."""
    flags = np.zeros(len(lost), bool)
    for start, _, stop in bridges(lost):
        flags[start:stop] = True
    return flags


def _continued(history: Floats, noise: Floats) -> Floats:
    mean = history.mean()
    forward = backward = history - mean
    reflections, state = [], []
    for _ in range(ORDER):
        state.append(float(backward[-1]))
        forward, backward = forward[1:], backward[:-1]
        energy = (forward @ forward + backward @ backward) * (1 + DAMPING)
        k = float(-2 * (forward @ backward) / energy) if energy else 0.0
        forward, backward = forward + k * backward, backward + k * forward
        reflections.append(k)
    # Uniform noise up to twice the mean size of the error has about the error's power.
    drive = noise * 2 * np.abs(forward).mean()
    predicted, state = [], [*state, 0.0]
    for value in drive.tolist():
        for m in reversed(range(ORDER)):
            value -= reflections[m] * state[m]
            state[m + 1] = state[m] + reflections[m] * value
        state[0] = value
        predicted.append(value)
    envelope = (1 - 2.0**-DECAY_SHIFT) ** np.arange(len(predicted))
    return np.asarray(mean + np.array(predicted) * envelope)


def bridge(x: Floats, lost: Flags) -> Floats:
    """`x` with its `lost` samples predicted. Before its start, it is taken to be level."""
    y, noise = x.copy(), noise_q15(int(bridged(lost).sum())) / 2**15
    for start, end, stop in bridges(lost):
        history = y[np.arange(start - HISTORY, start).clip(0)]
        predicted, noise = _continued(history, noise[: stop - start]), noise[stop - start :]
        y[start:stop] += (predicted - y[start:stop]) * np.append(
            np.ones(end - start), FADE[: stop - end]
        )
    return y
