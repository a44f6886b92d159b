"""The slow part of a recording, in int16."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.lung.paper.heart_modes import (
    HOP,
    MARGIN,
    MODES,
    SHORTEST_WAVE,
    in_short_waves,
    overlapping_blocks,
)
from ... import emd
from ...arith import Constants, round_shift, saturate


def heart_modes(x: Ints) -> Ints:
    """Rows of each sample and its slow part."""
    modes = emd.emd(overlapping_blocks(x << emd.BITS), MODES)[:, :-1]
    fast = (modes * in_short_waves(modes)).sum(axis=1)[:, MARGIN:-MARGIN].ravel()[: len(x)]
    return np.column_stack([x, saturate(x - round_shift(fast, emd.BITS))])


def c_constants() -> Constants:
    return {
        "heart_modes_count": MODES,
        "heart_modes_hop": HOP,
        "heart_modes_margin": MARGIN,
        "heart_modes_shortest_wave": SHORTEST_WAVE,
    }
