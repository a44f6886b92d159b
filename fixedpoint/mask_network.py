"""The mask network. Its features, its state and its masks are in Q15."""

import numpy as np

from ..reference import mask_network as reference
from ..reference.arrays import Ints
from ..reference.mask_network import MEMORY, SLOPE_SPAN, STATE_GAIN, Design
from . import bands
from .arith import Constants, interpolate, mul_32x16, quantise, round_shift, saturate
from .models.model import SCORE_BITS, Model

BITS = 15
_FINER = BITS - bands.BITS

HALF_Q15, LEAST_GATE_Q15 = quantise([0.5, reference.LEAST_GATE], BITS).tolist()

SLOPE_SHIFT = (SLOPE_SPAN // 2).bit_length() - 1
"""What is left to divide by after `mul_32x16`, which halves a product with a Q15 value."""

REACH, STEP_BITS = 8 << SCORE_BITS, SCORE_BITS - 3
"""The table of the logistic function runs from -8 to 8 in steps of 1/8."""

LOGISTIC_Q15 = quantise(1 / (1 + np.exp(-np.linspace(-8, 8, (2 * REACH >> STEP_BITS) + 1))), BITS)


def logistic(x_q10: Ints) -> Ints:
    """1 / (1 + exp(-x)) in Q15, from 11 to 32757."""
    return interpolate(LOGISTIC_Q15, x_q10.clip(-REACH, REACH - 1) + REACH, STEP_BITS) >> STEP_BITS


def silence_q8(design: Design) -> int:
    """The sum of a frame's levels when all are at their floors."""
    return int(quantise(design.floors, bands.BITS).sum())


def running_means(levels_q8: Ints, design: Design) -> Ints:
    """Each band's mean after each frame, in Q15. Silent frames are left out."""
    means_q15, heard = levels_q8 << _FINER, 0
    for frame, audible in enumerate((levels_q8.sum(axis=1) > silence_q8(design)).tolist()):
        heard += audible
        span = min(heard - design.lead_in, MEMORY)
        if heard and not audible:
            means_q15[frame] = means_q15[frame - 1]
        elif span > 1:
            gap_q15 = means_q15[frame] - means_q15[frame - 1]
            weight_q15 = np.asarray((1 << BITS) // span)
            means_q15[frame] = means_q15[frame - 1] + mul_32x16(2 * gap_q15, weight_q15)
    return means_q15


def features(levels_q8: Ints, design: Design) -> Ints:
    """What the MLP reads besides its state: the excess over the means, and their shape."""
    levels_q15, means_q15 = levels_q8 << _FINER, running_means(levels_q8, design)
    excess = levels_q15[reference.masked_frames(len(levels_q8), design)] - means_q15
    shape = means_q15 - means_q15.sum(axis=1, keepdims=True) // design.bands
    return np.hstack([excess, levels_q15 - means_q15, shape] if design.ahead else [excess, shape])


def masks(levels_q8: Ints, model: Model, design: Design) -> Ints:
    """For each row of `levels_q8`, the fraction of each band to remove."""
    rows, state_q15 = features(levels_q8, design), np.full(design.units, HALF_Q15)
    scores = np.zeros((len(rows), design.outputs), np.int64)
    for row, score in zip(rows, scores, strict=True):
        score[:] = model.scores(np.concatenate([row, STATE_GAIN * (state_q15 - HALF_Q15)])[None])
        gates, candidates = logistic(score[: 2 * design.units]).reshape(2, -1)
        state_q15 += round_shift(np.maximum(gates, LEAST_GATE_Q15) * (candidates - state_q15), BITS)
    _, _, offsets, slopes = np.hsplit(saturate(scores), design.splits)
    return logistic(offsets + (mul_32x16(rows[:, : design.bands], slopes) >> SLOPE_SHIFT))


def design_constants(prefix: str, design: Design) -> Constants:
    """What the C of a stage needs to fill in its `stethos_mask_design`."""
    return {
        f"{prefix}_bands": design.bands,
        f"{prefix}_units": design.units,
        f"{prefix}_lead_in": design.lead_in,
        f"{prefix}_silence_q8": silence_q8(design),
    }


def c_constants() -> Constants:
    return {
        "mask_network_memory": MEMORY,
        "mask_network_state_gain": STATE_GAIN,
        "mask_network_slope_shift": SLOPE_SHIFT,
        "mask_network_least_gate_q15": LEAST_GATE_Q15,
        "mask_network_span_bits": REACH.bit_length(),
        "mask_network_step_bits": STEP_BITS,
        # One word holds a piece's start and, above that, its rise: a read of flash is slow.
        "mask_network_logistic_q15": (LOGISTIC_Q15[:-1] | np.diff(LOGISTIC_Q15) << 16).astype(
            np.uint32
        ),
    }
