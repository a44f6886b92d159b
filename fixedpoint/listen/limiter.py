"""Volume and limiter. Gains are a sixth of the true ones, in Q20: the spline's weights sum to 6."""

import math
from functools import cache

import numpy as np

from ...reference import FULL_SCALE
from ...reference.arrays import Ints
from ...reference.listen import controls, limiter
from ...reference.listen.controls import FADE, Plan, Settings
from ...reference.listen.limiter import GLIDE_SHIFT, HOLD, RELEASE_SHIFT
from ..arith import Constants, wide
from ..logexp import exp2_negative_q16

DB_BITS = 8
OCTAVES_PER_DB_Q16 = round(2**16 * math.log2(10) / 20)
MOST_GAIN_Q10 = round(2**10 * limiter.MOST_GAIN / 6)
MOST_GAIN_Q20 = MOST_GAIN_Q10 << 10
CEILING_MARGIN = 2
"""The ceiling is lowered by this many counts, which covers the error of the exponential."""

PEAK_SHIFT = 12
"""A peak in Q11 becomes one in units of two counts, which keeps the division within 32 bits."""

CEILING_FACTOR = 2**19 // 6


def _attenuated(value: int, decibels_q8: int) -> int:
    """`value`, which is at most 2^15, attenuated by so many dB. The result has 16 more bits."""
    octaves_q16 = decibels_q8 * OCTAVES_PER_DB_Q16 >> DB_BITS
    return value * int(exp2_negative_q16(wide(octaves_q16 & 0xFFFF))) >> (octaves_q16 >> 16)


@cache
def _in_integers(settings: Settings) -> tuple[int, int]:
    """The volume as a gain, and the ceiling as what a peak is divided into."""
    volume = min(max(settings.volume_db, controls.LEAST_VOLUME_DB), controls.MOST_VOLUME_DB)
    ceiling = min(max(settings.ceiling_db, controls.LEAST_CEILING_DB), 0)
    gain_q26 = _attenuated(MOST_GAIN_Q10, round((controls.MOST_VOLUME_DB - volume) * 2**DB_BITS))
    counts = (_attenuated(FULL_SCALE, round(-ceiling * 2**DB_BITS)) >> 16) - CEILING_MARGIN
    return gain_q26 >> 6, counts * CEILING_FACTOR


def gains_q20(peaks_q11: Ints, plan: Plan) -> Ints:
    found, limit, hold, level = [], MOST_GAIN_Q20, 0, 0
    for peak, settings, fade in zip(
        peaks_q11.tolist(), plan.settings, plan.fades.tolist(), strict=True
    ):
        volume, ceiling = _in_integers(settings)
        level = level or volume
        glide = level >> GLIDE_SHIFT
        level = min(max(volume, level - glide), level + glide)
        allowed = min(ceiling // ((peak >> PEAK_SHIFT) + 1), MOST_GAIN_Q20)
        if allowed <= limit:
            limit, hold = allowed, HOLD
        elif hold:
            hold -= 1
        else:
            limit = min(allowed, limit + (limit >> RELEASE_SHIFT) + 1)
        found.append(min(level * fade // FADE, limit))
    return np.array(found, np.int64)


def limit(frames_q11: Ints, plan: Plan) -> Ints:
    """Rows of 16 samples, one frame later, as sixths of counts in Q5."""
    late = np.vstack([np.zeros_like(frames_q11[:1]), frames_q11])[:-1]
    ends = gains_q20(
        np.maximum(frames_q11 ^ (frames_q11 >> 63), late ^ (late >> 63)).max(axis=1), plan
    )
    starts = np.append(0, ends)[:-1]
    length = frames_q11.shape[1]
    ramp_q26 = (starts[:, None] << 6) + np.outer(
        (ends - starts) * (64 // length), range(1, length + 1)
    )
    return np.asarray(late * ramp_q26 >> 32)


def c_constants() -> Constants:
    return {
        "limiter_fade": FADE,
        "limiter_hold": HOLD,
        "limiter_release_shift": RELEASE_SHIFT,
        "limiter_glide_shift": GLIDE_SHIFT,
        "limiter_peak_shift": PEAK_SHIFT,
        "limiter_most_gain_q10": MOST_GAIN_Q10,
        "limiter_octaves_per_db_q16": OCTAVES_PER_DB_Q16,
        "limiter_ceiling_margin": CEILING_MARGIN,
        "limiter_ceiling_factor": CEILING_FACTOR,
        "limiter_least_volume_db": controls.LEAST_VOLUME_DB,
        "limiter_most_volume_db": controls.MOST_VOLUME_DB,
        "limiter_least_ceiling_db": controls.LEAST_CEILING_DB,
        "limiter_default_ceiling_db": controls.DEFAULT_CEILING_DB,
    }
