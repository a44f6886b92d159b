"""The spike remover, on 24-bit samples."""

import numpy as np

from ...reference import FULL_SCALE
from ...reference.arrays import Flags, Ints
from ...reference.front_end.gaps import BITS
from ...reference.front_end.spikes import (
    AFTER,
    BEFORE,
    HALVINGS_PER_S,
    LEAST_THRESHOLD,
    RATIO,
    heard_stretches,
    period,
)
from ..arith import Constants, round_shift

LEAST_THRESHOLD_Q8 = LEAST_THRESHOLD << BITS


def _repaired(window_q8: Ints) -> int | None:
    a, b, spike, c, d = window_q8[BEFORE - 2 : BEFORE + 3].tolist()
    value = int((4 * (b + c) - a - d) / 6)
    if (a | b | c | d) % 2**BITS == 0:
        value = int(round_shift(np.array(value), BITS)) << BITS
    value = max(-FULL_SCALE << BITS, min(value, (FULL_SCALE - 1) << BITS))
    smooth = np.concatenate([window_q8[:BEFORE], [value], window_q8[BEFORE + 1 :]])
    roughness = np.abs(np.diff(smooth, 2)).max()
    return value if 0 < RATIO * roughness < abs(spike - value) else None


def _spikes(x_q8: Ints, length: int) -> dict[int, int]:
    steps, threshold = np.diff(x_q8, prepend=x_q8[0]), LEAST_THRESHOLD_Q8
    steps ^= steps >> 63  # A falling step counts one less, which lets the C test many at once.
    found: dict[int, int] = {}
    for start in range(0, len(x_q8), length):
        threshold = max(threshold >> 1, LEAST_THRESHOLD_Q8)
        for n in (start + np.flatnonzero(steps[start : start + length] >= threshold)).tolist():
            if steps[n] < threshold or n - 1 in found:
                continue
            stands_out = BEFORE <= n < len(x_q8) - AFTER and steps[n + 1] >= threshold
            if stands_out and (value := _repaired(x_q8[n - BEFORE : n + AFTER + 1])) is not None:
                found[n] = value
            elif n % 2:
                threshold = 1 << int(steps[n]).bit_length()
    return found


def remove_spikes(x_q8: Ints, rate: int, lost: Flags | None = None) -> Ints:
    """`x_q8` without spikes."""
    y = x_q8.copy()
    for stretch in heard_stretches(np.zeros(len(y), bool) if lost is None else lost):
        for n, value in _spikes(x_q8[stretch], period(rate)).items():
            y[stretch.start + n] = value
    return y


def c_constants() -> Constants:
    return {
        "spikes_before": BEFORE,
        "spikes_after": AFTER,
        "spikes_window": BEFORE + 1 + AFTER,
        "spikes_ratio": RATIO,
        "spikes_least_threshold_q8": LEAST_THRESHOLD_Q8,
        "spikes_halvings_per_s": HALVINGS_PER_S,
    }
