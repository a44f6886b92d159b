"""Whether a denoiser keeps diastolic murmurs, gallops and clicks. The data has few real ones."""

import numpy as np
import scipy

from ...reference import RATE, synth
from ...reference.arrays import Floats
from ..devices import through_front_end
from ..disease import Findings, add_disease
from ..masks.scoring import Cleaner, energy_change_db

FINDINGS = {
    "early_diastolic": Findings(lesions=("blowing",)),
    "mid_diastolic": Findings(lesions=("rumble",)),
    "late_diastolic": Findings(lesions=("presystolic",)),
    "s3": Findings(extras=("s3",)),
    "s4": Findings(extras=("s4",)),
    "click": Findings(extras=("click",)),
}

SOUNDING_DB, SMOOTHING_S = -15, 0.02
"""A finding sounds where its smoothed power is within this of its peak."""

LOWEST_HZ = 10


def changes_db(
    heart: Floats, states: Floats, denoiser: Cleaner, rng: np.random.Generator
) -> dict[str, float]:
    """For each finding put into `heart`, the change of energy in its own time and band."""
    changes: dict[str, float] = {}
    for name, findings in FINDINGS.items():
        signal = add_disease(heart, states, rng, findings).signal
        added = signal - (heart - heart.mean())
        power = scipy.ndimage.uniform_filter1d(added**2, round(SMOOTHING_S * RATE))
        if power.max() > 1e-12 * signal.var():
            given = through_front_end(synth.to_samples(signal))
            sounding = power > power.max() * 10 ** (SOUNDING_DB / 10)
            change = energy_change_db(given, denoiser(given), _band_hz(added), sounding)
            changes |= {} if change is None else {name: change}
    return changes


def _band_hz(sound: Floats) -> tuple[float, float]:
    """The band that holds the middle nine tenths of the sound's energy."""
    running = np.cumsum(np.abs(np.fft.rfft(sound)) ** 2)
    low, high = np.searchsorted(running, running[-1] * np.array([0.05, 0.95])) * RATE / len(sound)
    low = max(float(low), LOWEST_HZ)
    return low, max(float(high), low + LOWEST_HZ)
