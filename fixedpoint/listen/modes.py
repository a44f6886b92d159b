"""The modes' biquads and their crossfade, on samples in Q11."""

from functools import cache

import numpy as np

from ...reference.arrays import Ints
from ...reference.listen import modes
from ...reference.listen.controls import FRAME, MODES, Plan
from ...reference.listen.modes import CROSSFADE
from ..arith import Constants, mul_32x16
from ..biquad import biquad32, from_sos

CROSSFADE_STEP_Q15 = 2**15 // CROSSFADE


@cache
def coefficients_q30(mode: str) -> Ints:
    return from_sos(modes.sections(mode))


def filter_modes(x_q11: Ints, plan: Plan) -> Ints:
    y = np.zeros_like(x_q11)
    for mode, span, crossfades in plan.mode_spans():
        new = biquad32(x_q11[span], coefficients_q30(mode), held=int(x_q11[span][0]))
        if crossfades:
            old = y[span][:CROSSFADE]
            left_q15 = (CROSSFADE - 1 - np.arange(len(old))) * CROSSFADE_STEP_Q15
            new[:CROSSFADE] += 2 * mul_32x16(old - new[:CROSSFADE], left_q15)
        y[span] = new
    return np.where(np.repeat(plan.waiting, FRAME), 0, y)


def c_constants() -> Constants:
    tables = [coefficients_q30(mode) for mode in MODES]
    return {
        "modes_crossfade": CROSSFADE,
        "modes_crossfade_step_q15": CROSSFADE_STEP_Q15,
        "modes_most_sections": max(map(len, tables)),
        "modes_first_section": np.cumsum([0, *map(len, tables)]).astype(np.uint8),
        "modes_coefficients_q30": np.vstack(tables).astype(np.int32),
    }
