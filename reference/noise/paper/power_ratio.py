"""The features of Ramos et al., from the slow track of every bin."""

from ...arrays import Floats
from .imbalance import imbalance
from .modulation import STEPS

# The ratios ignore level, so without a floor a near-empty bin could win the maximum.
FLOOR_BITS = 14
"""Every bin's power is raised by 2**-FLOOR_BITS of the strongest bin's ..."""
LEAST_POWER = 16
"""... and by this much, which is above the rounding noise of 16-bit samples."""


def power_ratios(slow: Floats) -> Floats:
    """One row of features for every `STEPS` rows of slow tracks."""
    bins = slow.shape[1]
    power = slow[: len(slow) // STEPS * STEPS] ** 2
    sixths = power.reshape(-1, 6, STEPS // 6, bins).mean(axis=2).transpose(0, 2, 1)
    strongest = sixths.mean(axis=2).max(axis=1)
    return imbalance(sixths + (strongest * 2.0**-FLOOR_BITS + LEAST_POWER)[:, None, None])
