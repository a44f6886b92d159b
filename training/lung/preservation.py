"""Measures how much of the patient's own sound a canceller keeps: breath, crackles and wheezes."""

import numpy as np
import scipy

from ...reference import RATE, synth
from ...reference.arrays import Floats
from ..masks.scoring import Cleaner, ratio_db
from .mixing import BREATH_BAND_HZ, Mixture

WHEEZES_HZ = (150, 250, 400, 600)

CRACKLES_HZ, CRACKLE_PEAK = (300, 600), 6
"""The pitch of coarse and of fine crackles, and the loudest one's peak over the lung's RMS."""

LEAST_KEPT = 1e-3


def breath_change_db(given: Floats, returned: Floats) -> float:
    """The change of energy in the band where breath is heard."""
    band = scipy.signal.butter(4, BREATH_BAND_HZ, "bandpass", fs=RATE, output="sos")
    before, after = scipy.signal.sosfilt(band, np.stack([given, returned]))
    return ratio_db(after - after.mean(), before - before.mean())


def kept_db(cancel: Cleaner, mixture: Mixture, sounds: dict[str, Floats]) -> dict[str, float]:
    """How much of each sound is in the change that adding it makes to the output. 0 dB is all.

    The sounds are at their level in a lung of unit RMS. All is halved, so that nothing clips.
    """
    figures, plain = {}, (mixture.lung + mixture.heart) / 2
    without = cancel(np.round(plain).astype(np.int16))
    for name, sound in sounds.items():
        added = sound * mixture.lung.std() / 2
        change = cancel(np.round(plain + added).astype(np.int16)) - without
        fraction = max(float(change @ added / (added @ added)), LEAST_KEPT)
        figures[f"{name}_kept_db"] = float(20 * np.log10(fraction))
    return figures


def crackle_bursts(length: int, hz: float, rng: np.random.Generator) -> Floats:
    """Six damped tones near `hz` within 0.6 s, first after 1 s and then every 2.5 s."""
    sound, time = np.zeros(length), np.arange(RATE // 50) / RATE
    for burst in range(RATE, length - 3 * RATE // 4, 5 * RATE // 2):
        for start in burst + rng.integers(3 * RATE // 5, size=6):
            cycles = time * hz * rng.uniform(0.8, 1.25)
            crackle = np.sin(2 * np.pi * cycles) * np.exp(-cycles)
            sound[start:][: len(time)] += rng.uniform(0.4, 1) * crackle
    return np.asarray(sound * CRACKLE_PEAK / np.abs(sound).max())


def breath_findings(length: int, rng: np.random.Generator) -> dict[str, Floats]:
    """The crackles and the wheeze of `synth.breath`, without the breath."""
    seconds, seed = length / RATE, int(rng.integers(1 << 31))
    plain = synth.breath(seconds, seed=seed)
    crackles = synth.breath(seconds, seed=seed, crackles_per_breath=10) - plain
    wheeze = synth.breath(seconds, seed=seed, wheeze_hz=rng.choice(WHEEZES_HZ)) - plain
    slowed = np.interp(np.arange(length) / 2, np.arange(length), crackles)
    return {"fine_crackles": crackles, "coarse_crackles": slowed, "wheezes": wheeze}
