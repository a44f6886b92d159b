"""Hearts of every kind under real and synthetic noise, for fitting the default denoiser."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from ...reference import RATE
from ...reference.arrays import Floats
from ...reference.states import SYSTOLE
from ..dataset import Recording
from ..disease import Findings, Patient, add_disease
from ..disease.findings import pick
from ..disease.sounds import log_uniform
from ..masks.examples import (
    LENGTH,
    Example,
    Pool,
    any_heart,
    coloured,
    excerpt,
    in_band,
    rumble,
    tilted,
    unit,
    usable,
)
from ..mixing import decibels_down, lung_band
from ..recipe import NotEnoughData
from ..segment import synthetic_sounds
from .noises import MURMUR_BAND_HZ, during, steady_noise, words

SNR_DB = (-4, 0, 16)
"""The least, the most usual and the greatest level of the heart over the noise."""

SHORTEST_NOISE_S = 0.1

NOISES = {
    "noise": 22,
    "lung": 28,
    "handling": 28,
    "white": 5,
    "hiss": 2,
    "steady": 6,
    "rumble": 1,
    "words": 6,
    "other": 3,
}
"""How often each is drawn. The first three are kinds of recording, and the rest are synthetic."""

MOST_PACE = {"noise": 1.5, "lung": 1.15, "handling": 1.25}

_OTHERS: list[Callable[[np.random.Generator], Floats]] = [
    synthetic_sounds.babble,
    synthetic_sounds.breath,
    synthetic_sounds.hum,
    synthetic_sounds.music,
    synthetic_sounds.surf,
    synthetic_sounds.ticks,
]

ALONE, REAL_MURMUR_ALONE, SYNTHETIC_MURMUR_ALONE = 0.03, 0.3, 0.35
"""The chance that no noise is added to a heart without a murmur, and to one with a murmur."""

CLICK_ALONE = 0.045
"""The chance of a heart with a click and no noise. A click is easily taken for a knock."""


class Sources:
    """The hearts that are not labelled poor, and the recorded noise of each kind."""

    def __init__(self, recordings: Sequence[Recording]) -> None:
        hearts = [r for r in recordings if r.kind == "heart" and r.labels.get("quality") != "poor"]
        hearts = [recording for recording in hearts if usable(recording)]
        noises = [r for r in recordings if r.kind != "heart" and usable(r, SHORTEST_NOISE_S)]
        if not hearts or not noises:
            raise NotEnoughData(
                "needs heart recordings of 3 s or more, and some of noise, lungs or handling"
            )
        self.used, self._hearts = [*hearts, *noises], Pool(hearts, 1.5)
        kinds = {recording.kind for recording in noises}
        self._noises = {
            str(kind): Pool([r for r in noises if r.kind == kind], 1.5) for kind in kinds
        }
        self._chances = {k: n for k, n in NOISES.items() if k in kinds or k not in MOST_PACE}

    def _noise(self, rng: np.random.Generator) -> Floats:
        kind = pick(self._chances, rng)
        if kind == "white":
            return steady_noise(LENGTH, 0, rng)
        if kind == "hiss":
            return _below(steady_noise(LENGTH, 0, rng), 1000 * rng.choice([1, 1, 0.8, 1.5]))
        if kind == "steady":
            noise = steady_noise(LENGTH, rng.triangular(0, 2, 2.5), rng)
        elif kind == "rumble":
            noise = rumble(rng)
        elif kind == "words":
            noise = words(LENGTH, rng)
        elif kind == "other":
            noise = unit(_OTHERS[rng.integers(len(_OTHERS))](rng)[:LENGTH])
        else:
            noise, _ = excerpt(self._noises[kind].draw(rng), MOST_PACE[kind], rng)
            if kind == "lung" and rng.random() < 0.3:  # Rumble may hide the breath.
                noise = unit(lung_band(noise))
        return tilted(noise, rng) if rng.random() < 0.25 else noise

    def example(self, rng: np.random.Generator) -> Example:
        recording = self._hearts.draw(rng)
        if rng.random() < CLICK_ALONE:
            return _with_click(recording, rng)
        patient = any_heart(recording, rng)
        heart, murmur = unit(patient.signal), _murmur(patient, recording)
        if rng.random() < 0.1:
            heart = tilted(heart, rng)
        alone = REAL_MURMUR_ALONE if murmur.any() else ALONE
        if rng.random() < (SYNTHETIC_MURMUR_ALONE if patient.murmur.any() else alone):
            return Example.alone(
                coloured([heart], rng)[0] if rng.random() < 0.3 else heart, rng, murmur
            )
        noise = self._noise(rng)
        if rng.random() < 0.06:
            noise = unit(noise + self._noise(rng) * decibels_down(rng.uniform(0, 12)))
        if rng.random() < 0.05:
            noise = unit(noise * _comes_and_goes(rng))
        if rng.random() < 0.1:
            heart, noise = coloured([heart, noise], rng)
        if rng.random() < 0.04:
            heart, noise = _below(heart, 1000), _below(noise, 1000)
        return Example.of(heart, noise * decibels_down(rng.triangular(*SNR_DB)), rng)


def _with_click(recording: Recording, rng: np.random.Generator) -> Example:
    heart, states = excerpt(recording, 1.15, rng)
    clicking = add_disease(heart, states, rng, Findings(extras=("click",))).signal
    return Example.alone(unit(clicking), rng, clicking - (heart - heart.mean()))


def _murmur(patient: Patient, recording: Recording) -> Floats:
    """The synthetic murmur, or else the systoles of a heart with a real murmur or with a click."""
    in_systole = recording.labels.get("murmur") == "present" or "click" in patient.findings.extras
    if patient.murmur.any() or not in_systole:
        return patient.murmur
    return in_band(patient.signal * during(patient.states, [SYSTOLE], LENGTH), MURMUR_BAND_HZ)


def _below(x: Floats, top_hz: float) -> Floats:
    """`x` as if it had been recorded at a lower rate, at unit RMS."""
    return unit(scipy.fft.irfft(scipy.fft.rfft(x)[: round(top_hz * LENGTH / RATE)], LENGTH))


def _comes_and_goes(rng: np.random.Generator) -> Floats:
    """A gain that is 1 for part of the example, and otherwise 0."""
    half_length = log_uniform((0.3, 2.5), rng) * RATE
    distance = np.abs(np.arange(LENGTH) - rng.integers(LENGTH))
    return np.asarray(((half_length - distance) / (0.02 * RATE)).clip(0, 1))
