"""The feedforward canceller's features in Q8. The running levels are kept in Q16."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.bands import RANGE_BITS
from ....reference.lung.legacy import lung_features as reference
from ....reference.lung.legacy.lung_features import BANDS, EDGES, SKEW_BITS, TAP_BANDS
from ...arith import Constants, mul_32x16, quantise
from ..lung_bands import band_levels

BITS = 8
FLOORS_Q8 = quantise(reference.FLOORS, BITS)


def features(spectra: Ints) -> Ints:
    """One row for each row of `lung_spectrum.spectra`."""
    levels_q8 = band_levels(spectra, EDGES)
    spans = reference.spans(np.asarray((levels_q8 > FLOORS_Q8).any(axis=1)))
    even = np.where(spans > 0, 32768 // np.maximum(spans, 1), 0)
    fast, slow = np.minimum(even << SKEW_BITS, 32767), even >> SKEW_BITS
    rising_q15 = np.column_stack([even, slow, fast])[:, :, None]
    falling_q15 = rising_q15[:, [0, 2, 1]]
    tracks_q16 = np.zeros((len(spans), 3, BANDS), np.int64)
    for k, level_q16 in enumerate(levels_q8 << 8):
        gap = level_q16 - tracks_q16[k - 1]
        if spans[k] != 1:
            gap = mul_32x16(2 * gap, np.where(gap > 0, rising_q15[k], falling_q15[k]))
        tracks_q16[k] = tracks_q16[k - 1] + gap
    mean, low, high = (tracks_q16 >> 8).transpose(1, 0, 2)
    taps = levels_q8[reference.tap_frames(len(levels_q8)), TAP_BANDS] - mean[:, TAP_BANDS]
    return np.hstack([taps, mean - low, high - mean, np.diff(mean)])


def c_constants() -> Constants:
    return {
        "lung_bands": BANDS,
        "lung_features": reference.FEATURES,
        "lung_taps": len(reference.TAP_AGES),
        "lung_history": int(reference.TAP_AGES.max()) + 1,
        "lung_memory": reference.MEMORY,
        "lung_skew_bits": SKEW_BITS,
        "lung_range_bits": RANGE_BITS,
        "lung_edges": EDGES.astype(np.uint8),
        "lung_floors_q8": FLOORS_Q8.astype(np.int16),
        "lung_tap_ages": reference.TAP_AGES.astype(np.uint8),
        "lung_tap_bands": TAP_BANDS.astype(np.uint8),
    }
