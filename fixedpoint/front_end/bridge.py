"""The bridging of gaps: Burg's method on 12-bit samples, and a lattice filter with 8 bits more."""

import numpy as np

from ...reference.arrays import Flags, Ints
from ...reference.front_end import bridge as reference
from ...reference.front_end.bridge import DECAY_SHIFT, HISTORY, ORDER
from ..arith import Constants, q15, round_shift, saturate, signed_bits
from .intake import SAMPLE_BITS

FITTED_BITS = 11
"""The history is scaled to this many bits and a sign, so the sum of its squares fits 32 bits."""

STATE_BITS = 8
MOST_STATE = 1 << 22
DAMPING_SHIFT = round(-np.log2(reference.DAMPING))
FADE_Q15 = q15(reference.FADE)


def _reflection_q15(forward: Ints, backward: Ints) -> int:
    energy = int(forward @ forward + backward @ backward)
    energy += energy >> DAMPING_SHIFT
    shift = max(energy.bit_length() - 16, 0)
    product = int(forward @ backward)
    size = min((abs(product) >> shift << 16) // ((energy >> shift) + 1), 32767)
    return -size if product > 0 else size


def _continued(history: Ints, noise_q15: Ints) -> Ints:
    mean = int(history.sum()) // HISTORY
    shift = int(signed_bits(history - mean)) - FITTED_BITS
    forward = backward = (history - mean) << max(-shift, 0) >> max(shift, 0)
    reflections, state = [], []
    for _ in range(ORDER):
        state.append(int(backward[-1]) << STATE_BITS)
        forward, backward = forward[1:], backward[:-1]
        k = _reflection_q15(forward, backward)
        forward, backward = (
            forward + round_shift(k * backward, 15),
            backward + round_shift(k * forward, 15),
        )
        reflections.append(k)
    drive = (int(np.abs(forward).sum()) << (STATE_BITS + 1)) // len(forward)
    predicted, state, envelope_q30 = [], [*state, 0], 2**30 - 1
    for random in noise_q15.tolist():
        value = drive * random >> 15
        for m in reversed(range(ORDER)):
            value = max(-MOST_STATE, min(value - (reflections[m] * state[m] >> 15), MOST_STATE - 1))
            state[m + 1] = state[m] + (reflections[m] * value >> 15)
        state[0] = value
        predicted.append(value * (envelope_q30 >> 15) >> 15)
        envelope_q30 -= envelope_q30 >> DECAY_SHIFT
    shift -= STATE_BITS
    return saturate(mean + (np.array(predicted) << max(shift, 0) >> max(-shift, 0)), SAMPLE_BITS)


def bridge(x_q8: Ints, lost: Flags) -> Ints:
    """`x_q8` with its `lost` samples predicted."""
    y, noise = x_q8.copy(), reference.noise_q15(int(reference.bridged(lost).sum()))
    for start, end, stop in reference.bridges(lost):
        history = y[np.arange(start - HISTORY, start).clip(0)]
        predicted, noise = _continued(history, noise[: stop - start]), noise[stop - start :]
        y[start:end] = predicted[: end - start]
        y[end:stop] += (predicted[end - start :] - y[end:stop]) * FADE_Q15[: stop - end] >> 15
    return y


def c_constants() -> Constants:
    return {
        "bridge_order": ORDER,
        "bridge_history": HISTORY,
        "bridge_history_bits": HISTORY.bit_length() - 1,
        "bridge_fitted_bits": FITTED_BITS,
        "bridge_state_bits": STATE_BITS,
        "bridge_most_state": MOST_STATE,
        "bridge_damping_shift": DAMPING_SHIFT,
        "bridge_decay_shift": DECAY_SHIFT,
        "bridge_multiplier": reference.MULTIPLIER,
        "bridge_increment": reference.INCREMENT,
        "bridge_fade": len(FADE_Q15),
        "bridge_fade_q15": FADE_Q15.astype(np.int16),
    }
