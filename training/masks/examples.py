"""Excerpts of recordings, and the mixtures of two sounds that a mask network learns from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ...reference import RATE
from ...reference.arrays import Floats, Samples
from ...reference.states import STATE
from ..dataset import Recording
from ..disease import Patient, add_disease, sick_heart
from ..disease.findings import Findings
from ..disease.sounds import band_gains, log_uniform, shaped_noise
from ..microphones import Microphone, draw_response
from ..mixing import fit_16_bits, headroom
from ..segment.synthetic_sounds import synthetic_heart

EXAMPLE_S = 5.12
"""A whole number of hops of either spectrum."""

LENGTH = round(EXAMPLE_S * RATE)

LEVELS = (150.0, 5000.0)
"""The range of the wanted sound's RMS, in counts."""

LEAST_S = 3


def unit(x: Floats | Samples) -> Floats:
    """With no mean, and an RMS of 1."""
    return np.asarray((x - x.mean()) / max(float(x.std()), 1e-9))


def usable(recording: Recording, least_s: float = LEAST_S) -> bool:
    """Whether it lasts `least_s`, and holds some sound in that time."""
    opening = recording.samples[: round(least_s * RATE)]
    return len(opening) == round(least_s * RATE) and opening.min() < opening.max()


class Pool:
    """Recordings to draw from. A collection's chance is its size to the power of `evenness`."""

    def __init__(self, recordings: Sequence[Recording], evenness: float = 1.0) -> None:
        sizes = Counter(recording.collection for recording in recordings)
        self.recordings = recordings
        self._running = np.cumsum([sizes[r.collection] ** (evenness - 1) for r in recordings])

    def draw(self, rng: np.random.Generator) -> Recording:
        place = np.searchsorted(self._running, rng.random() * self._running[-1])
        return self.recordings[int(place)]


def excerpt(
    recording: Recording, most_pace: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Part of the sound and its states, often played faster or slower, and looped if short."""
    x = recording.samples
    pace = log_uniform((1 / most_pace, most_pace), rng) if rng.random() < 0.75 else 1.0
    room = len(x) - round(LENGTH * pace)
    start = int(rng.integers(room if room > 0 else len(x)))
    source = x.take(np.arange(start, start + round(LENGTH * pace) + 2), mode="wrap")
    played = np.interp(np.arange(LENGTH) * pace, np.arange(len(source)), source)
    states = recording.states.copy()
    states[:, :STATE] = (states[:, :STATE] - start / RATE) / pace
    return unit(played), states[(states[:, 0] >= 0) & (states[:, 1] <= EXAMPLE_S)]


def any_heart(recording: Recording, rng: np.random.Generator) -> Patient:
    """An excerpt of that heart, at times with a disease added, or else a synthetic patient."""
    chance = rng.random()
    if chance < 0.02:
        simple = synthetic_heart(rng)
        return Patient(simple.signal[:LENGTH], np.zeros((0, 3)), Findings(), np.zeros(LENGTH))
    if chance < 0.08:
        return sick_heart(rng, EXAMPLE_S)
    x, states = excerpt(recording, 1.15, rng)
    if chance < 0.18 and len(states):
        return add_disease(x, states, rng)
    return Patient(x, states, Findings(), np.zeros(LENGTH))


def coloured(sounds: Sequence[Floats], rng: np.random.Generator) -> list[Floats]:
    """The sounds through one random stethoscope, each at unit RMS."""
    microphone = Microphone(draw_response(rng))
    return [unit(microphone.colour(x)) for x in sounds]


def tilted(x: Floats, rng: np.random.Generator) -> Floats:
    """`x` with a smooth random spectrum of its own, so that its source cannot be told by that."""
    octaves = np.log2(np.fft.rfftfreq(len(x), 1 / RATE).clip(16), dtype=np.float32)
    knots = np.linspace(4, 11, 6)
    decibels = np.interp(octaves, knots, rng.normal(0, 3, len(knots)) + rng.normal(0, 2) * knots)
    return unit(np.fft.irfft(np.fft.rfft(x) * np.exp(decibels * np.log(10) / 20), len(x)))


def in_band(x: Floats, band_hz: tuple[float, float]) -> Floats:
    """`x` without its frequencies outside the band."""
    hz, (low, high) = np.fft.rfftfreq(len(x), 1 / RATE), band_hz
    return np.asarray(scipy.fft.irfft(scipy.fft.rfft(x) * ((low <= hz) & (hz <= high)), len(x)))


def rumble(rng: np.random.Generator) -> Floats:
    """The low noise of muscles and of the hand that holds the stethoscope, steady or uneven."""
    low_hz, high_hz = log_uniform((6, 30), rng), log_uniform((20, 70), rng)
    gains = band_gains(LENGTH, low_hz, high_hz, (2, rng.uniform(1.5, 4.5)))
    knots = rng.normal(0, rng.uniform(0, 0.8), round(log_uniform((4, 60), rng)))
    loudness = np.exp(np.interp(np.linspace(0, len(knots) - 1, LENGTH), range(len(knots)), knots))
    return unit(shaped_noise(LENGTH, gains, rng) * loudness)


@dataclass(frozen=True)
class Example:
    """A mixture as the stage gets it in `samples`, and what should be left of it in `wanted`.

    The loss of `protected`, a sound within `wanted` such as a murmur, counts however quiet it is.
    """

    samples: Samples
    wanted: Floats
    protected: Floats | None = None

    @classmethod
    def of(
        cls,
        wanted: Floats,
        unwanted: Floats,
        rng: np.random.Generator,
        protected: Floats | None = None,
    ) -> "Example":
        """The sum, at a random level. `wanted` has unit RMS."""
        gain = log_uniform(LEVELS, rng)
        gain *= headroom(gain * (wanted + unwanted))
        return cls(fit_16_bits(gain * (wanted + unwanted)), gain * wanted, protected)

    @classmethod
    def alone(
        cls, wanted: Floats, rng: np.random.Generator, protected: Floats | None = None
    ) -> "Example":
        """A sound from which nothing should be taken."""
        samples = cls.of(wanted, np.zeros(len(wanted)), rng).samples
        return cls(samples, samples.astype(np.float64), protected)
