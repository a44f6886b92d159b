"""Synthetic noise for fitting and scoring the denoisers, and where a heart's murmur lies."""

from collections.abc import Sequence

import numpy as np
import scipy

from ...reference import RATE
from ...reference.arrays import Flags, Floats
from ...reference.states import STATE
from ..disease.sounds import log_uniform

LOWEST_HZ = 20
"""Coloured noise is flat below this, so that its power is not all inaudible drift."""

MURMUR_BAND_HZ = (100, 600)


def during(states: Floats, wanted: Sequence[int], length: int) -> Flags:
    """Marks the samples within the rows of `states` whose state is `wanted`."""
    inside, rows = np.zeros(length, bool), states[np.isin(states[:, STATE], wanted)]
    for start, end in np.round(rows[:, :STATE].clip(0) * RATE).astype(int):
        inside[start:end] = True
    return inside


def steady_noise(length: int, slope: float, rng: np.random.Generator) -> Floats:
    """Gaussian noise of unit variance whose power falls as 1 / f**slope."""
    hertz = np.fft.rfftfreq(length, 1 / RATE).clip(LOWEST_HZ)
    shaped = np.fft.irfft(np.fft.rfft(rng.normal(size=length)) * hertz ** (-slope / 2), length)
    return np.asarray(shaped / shaped.std())


def words(length: int, rng: np.random.Generator) -> Floats:
    """One voice's syllables, of unit RMS. Often one is repeated, as evenly as a heart beats."""
    pitch_hz, repeated = log_uniform((85, 260), rng), rng.random() < 0.6
    spoken = [_syllable(pitch_hz, rng) for _ in range(1 if repeated else 8)]
    pauses = [np.zeros(round(rng.exponential(0.06 if repeated else 0.2) * RATE)) for _ in spoken]
    phrase = np.concatenate([part for pair in zip(spoken, pauses, strict=True) for part in pair])
    sound = np.resize(np.roll(phrase, rng.integers(len(phrase))), length)
    return np.asarray(sound / sound.std())


def _syllable(pitch_hz: float, rng: np.random.Generator) -> Floats:
    """The harmonics of a gliding pitch under two moving formants."""
    progress = np.linspace(0, 1, round(rng.uniform(0.15, 0.6) * RATE), dtype=np.float32)
    hz = pitch_hz * np.exp(rng.normal(0, 0.06) + rng.normal(-0.08, 0.12) * progress)
    numbers = np.arange(1, 0.48 * RATE // hz.max() + 1, dtype=np.float32)[:, None]
    levels = numbers ** -rng.uniform(0.3, 1.6)
    for limits in ((270, 750), (850, 2200)):
        first, last = log_uniform(limits, rng), log_uniform(limits, rng)
        ratio = numbers * hz / (first + (last - first) * rng.random() * progress)
        levels = levels / np.sqrt((1 - ratio**2) ** 2 + (ratio / rng.uniform(3, 8)) ** 2)
    voice = (levels * np.sin(numbers * (2 * np.pi / RATE) * np.cumsum(hz))).sum(axis=0)
    swell = np.sin(np.pi * progress ** rng.uniform(0.4, 1.2)).clip(0) ** rng.uniform(0.7, 3)
    breath = scipy.signal.lfilter([1], [1, -0.5], rng.standard_normal(len(progress)))
    return np.asarray(swell * voice / voice.std() + log_uniform((0.003, 0.08), rng) * breath)
