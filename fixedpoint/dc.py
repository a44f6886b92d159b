"""DC removal. The output keeps fraction bits, so a quiet recording gains no rounding noise."""

import numpy as np

from ..reference.arrays import Ints
from ..reference.dc import LEAK_SHIFT
from .arith import Constants

BITS = 13
"""The output has this many fraction bits, and stays within 2**29."""


def remove_dc(x: Ints) -> Ints:
    """High-pass int16 samples into Q13."""
    steps = np.diff(x, prepend=x[:1]) << BITS
    output, y, owed = [], 0, 0
    for step in steps.tolist():
        # What the shift drops is carried over, or a small offset would never leak away.
        leak, owed = divmod(owed + y, 1 << LEAK_SHIFT)
        y += step - leak
        output.append(y)
    return np.array(output, np.int64)


def c_constants() -> Constants:
    return {"dc_bits": BITS, "dc_leak_shift": LEAK_SHIFT}
