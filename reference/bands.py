"""Log band energies at 100 Hz: the one spectral summary that the default methods share."""

import numpy as np

from . import RATE
from .arrays import Complexes, Floats
from .stft import DEFAULT

EDGES = np.array([1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 32, 44, 64])
"""Band b holds the bins from EDGES[b] up to, but without, EDGES[b + 1]. A bin is 31.25 Hz."""

WIDTHS = np.diff(EDGES)
COUNT = len(WIDTHS)
FRAME_RATE = RATE // DEFAULT.hop()

BAND_OF_BIN = (np.searchsorted(EDGES, np.arange(DEFAULT.bins()), "right") - 1).clip(0, COUNT - 1)

LEAD_IN = 2
"""The frames whose windows reach back before the first sample."""

RANGE_BITS = 22
"""Each bin is raised by 2**-RANGE_BITS of its frame's power, which limits the range to 66 dB."""

FLOORS = np.log2(4.0 * WIDTHS)
"""The least level of each band: what rounding the samples to 16 bits puts there."""


def band_levels(spectra: Complexes) -> Floats:
    """log2 of the power in each band of each `DEFAULT` spectrum, so one unit is 3.01 dB."""
    power = np.abs(spectra[:, : EDGES[-1]]) ** 2
    raised = power + power.sum(axis=1, keepdims=True) * 2.0**-RANGE_BITS
    powers = np.add.reduceat(raised, EDGES[:-1], axis=1)
    return np.asarray(np.log2(np.maximum(powers, 2**FLOORS)))
