"""The Kalman denoiser. SNRs are in Q8, gains in Q16 and masks in Q15."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.bands import BAND_OF_BIN, COUNT
from ....reference.denoise.legacy import denoise as model
from ...arith import Constants, quantise
from ...kalman import next_gain_q16
from ...logexp import EXP2_Q15
from ...resynthesis import remove

MEMORY_Q4, FROM_BELOW_Q4, BELOW_MEMORY_Q4, SLOPE_Q4, ACTIVITY_WEIGHT_Q4 = quantise(
    [model.MEMORY, model.FROM_BELOW, model.BELOW_MEMORY, model.SLOPE, model.ACTIVITY_WEIGHT], 4
).tolist()
THRESHOLD_Q8, LEAST_EXPONENT_Q8 = quantise([model.THRESHOLD, model.LEAST_EXPONENT], 8).tolist()
AGILITIES_Q10 = quantise(model.AGILITIES, 10)


def masks(snrs_q8: Ints) -> Ints:
    """The mask: the fraction of each band to remove, for rows of `band_snr.band_snr`."""
    estimates, gains, activity_sums = [0] * COUNT, [0] * COUNT, [0] * COUNT
    agilities = AGILITIES_Q10.tolist()
    evidence = np.zeros(snrs_q8.shape, np.int64)
    for frame, row in enumerate(snrs_q8.tolist()):
        news = 0
        for band, snr in enumerate(row):
            last = estimates[band]
            predicted = (MEMORY_Q4 * last + FROM_BELOW_Q4 * news) >> 4
            innovation = snr - predicted
            gains[band] = next_gain_q16(gains[band], (agilities[band] * innovation**2) >> 10)
            estimates[band] = estimate = predicted + ((gains[band] * innovation) >> 16)
            news = estimate - ((BELOW_MEMORY_Q4 * last) >> 4)
            activity = activity_sums[band] >> model.ACTIVITY_SHIFT
            activity_sums[band] += max(estimate, 0) - activity
            evidence[frame, band] = estimate + ((ACTIVITY_WEIGHT_Q4 * activity) >> 4)
    exponent_q8 = np.maximum((SLOPE_Q4 * (evidence - THRESHOLD_Q8)) >> 4, LEAST_EXPONENT_Q8)
    return np.asarray(EXP2_Q15[(exponent_q8 >> 2) % 64] >> (exponent_q8 >> 8))


def denoise(snrs_q8: Ints, spectra: Ints, x: Ints) -> Ints:
    """Samples `x` with less noise, given their spectra and those bands' SNRs."""
    return remove(x, spectra, masks(snrs_q8)[:, BAND_OF_BIN])


def c_constants() -> Constants:
    constants: Constants = {
        "memory_q4": MEMORY_Q4,
        "from_below_q4": FROM_BELOW_Q4,
        "below_memory_q4": BELOW_MEMORY_Q4,
        "activity_shift": model.ACTIVITY_SHIFT,
        "activity_weight_q4": ACTIVITY_WEIGHT_Q4,
        "slope_q4": SLOPE_Q4,
        "threshold_q8": THRESHOLD_Q8,
        "least_exponent_q8": LEAST_EXPONENT_Q8,
        "agilities_q10": AGILITIES_Q10.astype(np.uint8),
        "band_of_bin": BAND_OF_BIN.astype(np.uint8),
    }
    return {f"denoise_{name}": value for name, value in constants.items()}
