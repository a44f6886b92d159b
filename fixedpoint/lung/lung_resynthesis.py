"""The canceller's resynthesis. Only what is removed is transformed back, so the rest is exact."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.lung.lung_resynthesis import OVERLAP_GAIN
from ...reference.lung.lung_spectrum import AHEAD, HOP, SIZE
from ...reference.stft import overlap_add
from ..arith import Constants, q15, round_shift, saturate
from ..rfft import INVERSE_BITS, irfft
from .lung_spectrum import WINDOW_Q15

BITS = 4
"""The sound that is removed has this many fraction bits."""

WHOLE_MASK_Q15 = int(q15(1 / OVERLAP_GAIN))


def remove(x: Ints, spectra: Ints, masks: Ints, mask_bits: int) -> Ints:
    """Samples `x` less `masks` of the first bins of their `spectra`, in int16."""
    gains_q15 = (masks * WHOLE_MASK_Q15 >> mask_bits).repeat(2, axis=1)
    heart = round_shift(spectra[:-AHEAD, : gains_q15.shape[1]] * gains_q15, 15)
    frames = irfft(np.pad(heart, [(0, 0), (0, SIZE + 2 - heart.shape[1])])) * WINDOW_Q15
    frames >>= np.minimum(15 + INVERSE_BITS - BITS - spectra[:-AHEAD, -1:], 31)
    return saturate(x - round_shift(overlap_add(frames, HOP, len(x)), BITS))


def c_constants() -> Constants:
    return {"lung_removed_bits": BITS, "lung_whole_mask_q15": WHOLE_MASK_Q15}
