"""The template canceller in integers. Ratios of 64-bit sums are compared as Q8 logarithms."""

from typing import NamedTuple

import numpy as np

from ....reference.arrays import Ints
from ....reference.lms import TAPS
from ....reference.lung.paper import lung_paper as paper
from ....reference.lung.paper.lung_paper import FLANK, LEAD, LENGTH, SPAN
from ... import lms
from ...arith import Constants, quantise, round_shift, saturate
from ...logexp import log2_wide_q8
from ...warp import warp

GAIN_BITS = 14
MOST_GAIN_Q14 = int(quantise(paper.MOST_GAIN, GAIN_BITS))
STEP_Q15 = int(quantise(paper.STEP, 15))

LEAST_QUALITY_Q8, BEST_QUALITY_Q8, AGEING_Q8 = quantise(
    [paper.LEAST_QUALITY, paper.BEST_QUALITY, paper.AGEING], 8
).tolist()

SAME_SOUND_Q8, LEAST_MATCH_Q8 = quantise(
    2 * np.log2([paper.SAME_SOUND, paper.LEAST_MATCH]), 8
).tolist()
"""Likeness is log2 of the squared correlation coefficient."""

NOTHING_Q8 = -(1 << 15)
"""This lies below any quality and any likeness."""


class _Match(NamedTuple):
    likeness_q8: int
    lag: int
    gain_q14: int


def _log2_q8(wide: int) -> int:
    return int(log2_wide_q8(np.array(wide)))


def _spread(rows: Ints) -> Ints:
    """Each row's energy about its mean, times its length. It is at most 2^46."""
    return np.asarray(paper.BURST * (rows**2).sum(axis=1) - rows.sum(axis=1) ** 2)


def _locate(template: Ints, span: Ints) -> _Match:
    probe = template[:: paper.STRIDE]
    windows = paper.lagged(span)
    number = int(np.argmax(windows @ probe))
    window = windows[number]
    product, energy = int(window @ probe), int(probe @ probe)
    if product <= 0:
        return _Match(NOTHING_Q8, 0, 0)
    likeness_q8 = 2 * _log2_q8(product) - _log2_q8(energy) - _log2_q8(int(window @ window))
    spare = max(energy.bit_length() - 16, 0)
    gain_q14 = (min(product, 2 * energy) >> spare << GAIN_BITS) // (energy >> spare)
    return _Match(likeness_q8, number * paper.LAG_STEP, min(gain_q14, MOST_GAIN_Q14))


def _estimate(template: Ints, gain_q14: int, sound: Ints, warping: bool) -> Ints:
    reference = saturate(round_shift(template * gain_q14, GAIN_BITS))
    if warping:
        reference = warp(reference, sound, paper.PIECES, paper.WARP_STEP)
    floor = TAPS * (int((reference**2).max()) >> paper.FLOOR_SHIFT)
    weights_q28 = (np.arange(TAPS) == LEAD).astype(np.int64) << lms.WEIGHT_BITS
    ahead = np.pad(reference[LEAD:], (0, LEAD))
    return sound - lms.cancel(ahead, sound, STEP_Q15, floor, weights_q28)


def cancel_heart(modes: Ints, settings: paper.Settings) -> Ints:
    """The lung sound in int16, from the rows of `heart_modes`."""
    lung = np.pad(modes[:, 0], SPAN)
    templates, qualities_q8 = np.zeros((2, LENGTH), np.int64), np.full(2, NOTHING_Q8)
    slow = modes[:, 1]
    for centre, around in paper.bursts(slow, _spread(paper.tick_windows(slow))):
        span = saturate(around - around.sum() // SPAN)
        spreads = _spread(paper.burst_and_flanks(around)).clip(min=paper.BURST**2)
        burst, flanks = map(_log2_q8, spreads.tolist())
        quality_q8 = min(burst - flanks, BEST_QUALITY_Q8)
        first, second = (_locate(template, span) for template in templates)
        best, match = (1, second) if second.likeness_q8 > first.likeness_q8 else (0, first)
        qualities_q8 = np.maximum(qualities_q8 - AGEING_Q8, NOTHING_Q8)
        slot = best if match.likeness_q8 >= SAME_SOUND_Q8 else int(qualities_q8.argmin())
        clean = quality_q8 >= LEAST_QUALITY_Q8
        if settings.admits(centre, clean) and quality_q8 > qualities_q8[slot]:
            templates[slot] = span[FLANK:-FLANK] * paper.RAMP >> paper.FADE_BITS
            qualities_q8[slot] = quality_q8
            best, match = slot, _Match(0, FLANK, 1 << GAIN_BITS)
        if match.likeness_q8 >= LEAST_MATCH_Q8:
            sound = span[match.lag : match.lag + LENGTH]
            estimate = _estimate(templates[best], match.gain_q14, sound, settings.warping)
            lung[centre + SPAN // 2 + match.lag :][:LENGTH] -= estimate
    return saturate(lung[SPAN:-SPAN])


def c_constants() -> Constants:
    constants = {
        "tick": paper.TICK,
        "burst": paper.BURST,
        "apart": paper.APART,
        "length": LENGTH,
        "span": SPAN,
        "fade_bits": paper.FADE_BITS,
        "lag_step": paper.LAG_STEP,
        "stride": paper.STRIDE,
        "least_quality_q8": LEAST_QUALITY_Q8,
        "best_quality_q8": BEST_QUALITY_Q8,
        "ageing_q8": AGEING_Q8,
        "same_sound_q8": SAME_SOUND_Q8,
        "least_match_q8": LEAST_MATCH_Q8,
        "nothing_q8": NOTHING_Q8,
        "gain_bits": GAIN_BITS,
        "most_gain_q14": MOST_GAIN_Q14,
        "pieces": paper.PIECES,
        "warp_step": paper.WARP_STEP,
        "taps": TAPS,
        "lead": LEAD,
        "step_q15": STEP_Q15,
        "floor_shift": paper.FLOOR_SHIFT,
    }
    return {f"lung_paper_{name}": value for name, value in constants.items()}
