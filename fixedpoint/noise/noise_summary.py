"""The default noise features in Q8."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.noise import noise_summary as design
from ...reference.noise.noise import POOL, STEPS, by_step
from ...reference.noise.noise_summary import CHANNELS, HEARD, LOUD_CHANNELS
from ..arith import Constants
from ..bands import BITS
from ..logexp import exp2_negative_q16, log2_q8, log2_wide_q8
from ..models.model import SCORE_BITS, Model

MEAN_BITS, POWER_BITS = 16, 6
CHANNEL_LIMIT_Q10 = design.CHANNEL_LIMIT << SCORE_BITS

POWER_OFFSET_Q8 = int(log2_q8(np.array(HEARD << POWER_BITS)))
"""Taking this from the log of a frame's summed powers gives the log of their mean."""


def _leaky_mean(x: Ints, most_shift: int) -> Ints:
    means = x.copy()
    for step in range(1, x.shape[1]):
        shift = min(step.bit_length(), most_shift)
        means[:, step] = means[:, step - 1] + ((x[:, step] - means[:, step - 1]) >> shift)
    return means


def _powers_q6(levels_q8: Ints) -> Ints:
    """Raises 2 to each level, as a whole power times a fraction from the table."""
    below = -levels_q8 % (1 << BITS)
    return (exp2_negative_q16(below << 8) << ((levels_q8 + below) >> BITS)) >> (16 - POWER_BITS)


def noise_summaries(levels_q8: Ints, model: Model) -> Ints:
    """One row per whole 3 s of band levels."""
    steps, finer = by_step(levels_q8)[:, 1:].sum(axis=2) // POOL, MEAN_BITS - BITS
    loudest = steps.max(axis=2, keepdims=True)
    change = np.diff(steps, axis=1, prepend=steps[:, :1])
    contrast = steps - (_leaky_mean(steps << finer, design.MEAN_SHIFT) >> finer)
    inputs = np.concatenate([steps - loudest, change, contrast], axis=2)
    scores = model.scores(inputs.reshape(-1, design.STEP_INPUTS)).reshape(-1, HEARD, CHANNELS)
    channels, coarser = scores.clip(-CHANNEL_LIMIT_Q10, CHANNEL_LIMIT_Q10), SCORE_BITS - BITS
    loud = np.arange(CHANNELS) < LOUD_CHANNELS
    smoothed = _leaky_mean(channels + (loudest << coarser) * loud, design.SMOOTHING_SHIFT)
    powers, level = _powers_q6(steps).sum(axis=1), steps.sum(axis=1) // HEARD
    total = log2_wide_q8(powers.sum(axis=1, keepdims=True)) - POWER_OFFSET_Q8
    return np.hstack(
        [
            channels.sum(axis=1) // HEARD >> coarser,
            (smoothed.max(axis=1) >> coarser) - total * loud,
            log2_wide_q8(powers) - POWER_OFFSET_Q8 - total,
            level - total,
            steps.max(axis=1) - level,
            np.abs(contrast).sum(axis=1) // HEARD,
            np.abs(change).sum(axis=1) // HEARD,
        ]
    )


def c_constants() -> Constants:
    values = {
        "pool": POOL,
        "steps": STEPS,
        "channels": CHANNELS,
        "loud_channels": LOUD_CHANNELS,
        "channel_limit_q10": CHANNEL_LIMIT_Q10,
        "mean_bits": MEAN_BITS,
        "mean_shift": design.MEAN_SHIFT,
        "smoothing_shift": design.SMOOTHING_SHIFT,
        "power_bits": POWER_BITS,
        "power_offset_q8": POWER_OFFSET_Q8,
    }
    return {f"noise_summary_{name}": value for name, value in values.items()}
