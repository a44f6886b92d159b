"""The seven features of Ramos et al. in Q12."""

from ....reference.arrays import Ints
from ....reference.noise.paper.imbalance import FEATURES, most_uneven
from ...arith import Constants

BITS = 12
TOTAL_BITS = 18


def imbalance(sixths: Ints) -> Ints:
    """From power as (frame, track, sixth), where a track's total is from 1 to below 2**18."""
    frames, tracks, _ = sixths.shape
    total = sixths.sum(axis=2, keepdims=True)
    halves, thirds = (
        sixths.reshape(frames, tracks, n, 6 // n).sum(axis=3) * (n << BITS) // total for n in (2, 3)
    )
    return most_uneven(halves, thirds)


def c_constants() -> Constants:
    return {
        "imbalance_features": FEATURES,
        "imbalance_bits": BITS,
        "imbalance_total_bits": TOTAL_BITS,
    }
