"""Hearts at any rate, in a regular or an irregular rhythm: synthetic states, and real sounds."""

import numpy as np

from ...reference import RATE
from ...reference.arrays import Floats
from ...reference.states import DIASTOLE, S1, S2, STATE, SYSTOLE

RHYTHMS = {"regular": 0.62, "ectopic": 0.12, "pauses": 0.04, "fibrillation": 0.22}
"""Each rhythm, and how often it is drawn."""

_SHORTEST_DIASTOLE_S = 0.04

_REST = np.array([0.35, 0.75])
"""The part of a normal diastole that holds neither S2's echo nor the next beat."""


def draw_states(duration_s: float, bpm: float, rhythm: str, rng: np.random.Generator) -> Floats:
    """Draws whole cycles, as rows of (start s, end s, state), past both ends of the recording."""
    cycle = 60 / bpm
    cycles = cycle * _stretches(int(2 * duration_s / cycle) + 6, cycle, rhythm, rng)
    # Systole shortens more slowly than the cycle does, and is longer after a long beat.
    usual = min(rng.uniform(0.28, 0.4) * cycle**0.5, rng.uniform(0.45, 0.52) * cycle)
    to_s2 = usual * (np.roll(cycles, 1) / cycle) ** 0.15
    s1 = np.minimum(rng.uniform(0.09, 0.135), 0.48 * to_s2)
    s2 = np.minimum(rng.uniform(0.075, 0.11), 0.42 * to_s2)
    diastole = np.maximum(cycles - to_s2 - s2, _SHORTEST_DIASTOLE_S)
    lengths = np.column_stack([s1, to_s2 - s1, s2, diastole])
    edges = np.append(0, lengths.cumsum()) - rng.random() * lengths[0].sum()
    names = np.resize([S1, SYSTOLE, S2, DIASTOLE], lengths.size)
    beats = np.searchsorted(edges[::4], duration_s)
    return np.column_stack([edges[:-1], edges[1:], names])[: 4 * beats]


def _stretches(beats: int, cycle_s: float, rhythm: str, rng: np.random.Generator) -> Floats:
    """Each cycle's length against the usual one."""
    if rhythm not in RHYTHMS:
        raise ValueError(f"unknown rhythm {rhythm!r}; the rhythms are {', '.join(RHYTHMS)}")
    if rhythm == "fibrillation":
        spread = rng.uniform(0.1, 0.24)
        return np.asarray(np.exp(spread * rng.standard_normal(beats).clip(-2, 2)))
    breathing = np.sin(
        2 * np.pi * (np.arange(beats) * cycle_s / rng.uniform(2.5, 6) + rng.random())
    )
    stretches = 1 + rng.uniform(0, 0.35) ** 2 * breathing + rng.normal(0, 0.01, beats)
    if rhythm == "regular":
        # A simulator, or a beat that is played in a loop, is strictly periodic.
        return np.ones(beats) if rng.random() < 0.25 else np.asarray(stretches)
    every = int(rng.integers(2 if rhythm == "ectopic" else 4, 9))
    odd = np.arange(rng.integers(every), beats - 1, every)
    if rhythm == "pauses":
        stretches[odd] *= rng.uniform(1.5, 2)
    else:
        early = rng.uniform(0.2, 0.38)
        stretches[odd] -= early
        stretches[odd + 1] += early * rng.uniform(0.3, 1)
    return np.asarray(stretches)


def with_longer_diastoles(
    x: Floats, states: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A real heart and its states at a lower rate and the same pitch, in half the cases irregular.

    The middle of each diastole is played backwards and forwards again. It turns only where the
    waveform has no slope, so no click arises.
    """
    turns = 1 + np.flatnonzero(np.diff(np.diff(x) > 0))
    usual_s, unevenness = rng.uniform(0.05, 0.45), rng.choice([0.1, 0.8])
    repeats = np.zeros(len(x), np.int64)
    pieces, played = [], 0
    for start, end in RATE * states[states[:, STATE] == DIASTOLE, :STATE]:
        rest = turns[slice(*np.searchsorted(turns, start + (end - start) * _REST))]
        if len(rest) < 2 or rest[0] < played:
            continue
        wanted = usual_s * RATE * (1 + unevenness * rng.uniform(-1, 1))
        loops, last = int(wanted / 2 / (rest[-1] - rest[0])) + 1, rest[-1]
        first = rest[np.abs(last - rest[:-1] - wanted / 2 / loops).argmin()]
        pieces += [x[played:last], *[x[last:first:-1], x[first:last]] * loops]
        played, repeats[last] = last, 2 * loops * (last - first)
    moved, times, delays = states.copy(), np.arange(len(x)), repeats.cumsum() / RATE
    moved[:, :STATE] += np.interp(RATE * states[:, :STATE], times, delays)
    return np.concatenate([*pieces, x[played:]]), moved
