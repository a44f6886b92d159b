"""Candidates from the group delay of a Q8 multiscale product."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.running import latest
from ....reference.segment.paper.group_delay import LAG, WEIGHTS, WINDOW, crossings
from ....reference.segment.paper.search.contour import HOP
from ....reference.stft import frames
from ...arith import Constants, mul_32x16, q15

WEIGHTS_Q15 = q15(WEIGHTS)


def candidates(product_q8: Ints) -> Ints:
    """The candidates, as `pairing` takes them."""
    windows = latest(frames(product_q8, HOP, HOP).sum(axis=1), WINDOW)
    later, earlier = windows[:, WINDOW // 2 :], windows[:, WINDOW // 2 - 1 :: -1]
    return crossings(mul_32x16(later - earlier, WEIGHTS_Q15).sum(axis=1))


def c_constants() -> Constants:
    return {
        "group_delay_window": WINDOW,
        "group_delay_lag": LAG,
        "group_delay_weights_q15": WEIGHTS_Q15.astype(np.int16),
    }
