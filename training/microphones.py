"""Random stethoscopes for training: their response, their faults, and the noise that they pick up.

The fixed conditions of `devices` are single points in the ranges that are drawn from here.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Floats, Samples
from .dataset import Recording
from .devices import add_mains, lose_packets, through_front_end
from .disease.findings import pick
from .disease.sounds import log_uniform
from .mixing import add_transient, add_white_noise, decibels_down

RESPONSES = {"flat": 0.25, "small": 0.3, "diaphragm": 0.2, "bell": 0.08, "phone": 0.17}
"""Each kind of frequency response, and how often it is drawn."""

_EDGES: dict[str, list[tuple[str, tuple[float, float], tuple[int, ...]]]] = {
    "flat": [],
    "small": [("highpass", (80, 220), (2, 3, 4, 4))],
    "diaphragm": [("highpass", (60, 140), (1, 2, 2)), ("lowpass", (350, 1000), (2, 2, 4))],
    "bell": [("highpass", (15, 40), (1, 2)), ("lowpass", (140, 320), (2, 2, 3))],
    "phone": [("highpass", (25, 120), (1, 2, 4)), ("lowpass", (600, 1800), (2, 6))],
}
"""The Butterworth filters of each: kind, range of the corner in Hz, and orders."""

LEVELLING_S = (0.06, 0.6)
"""The range of an automatic gain's time constant."""

_PASS = np.array([[1.0, 0, 0, 1, 0, 0]])


@cache
def _butterworth(kind: str, semitones: int, order: int) -> Floats:
    """Designing a filter takes longer than running it, so corners lie on a grid."""
    return np.asarray(
        scipy.signal.butter(order, 2 ** (semitones / 12), kind, fs=RATE, output="sos")
    )


def _resonance(hz: float, gain_db: float, quality: float) -> Floats:
    """A peaking biquad, as a tube or a cavity makes."""
    angle, gain = 2 * np.pi * hz / RATE, decibels_down(-gain_db / 2)
    width, middle = np.sin(angle) / (2 * quality), -2 * np.cos(angle)
    zeros, poles = ([1 + width * g, middle, 1 - width * g] for g in (gain, 1 / gain))
    return np.asarray(np.array([zeros + poles]) / poles[0])


def draw_response(rng: np.random.Generator, kind: str | None = None) -> Floats:
    """The second-order sections of a stethoscope with that key of `RESPONSES`, or with any."""
    sections = [_PASS]
    for edge, hz, orders in _EDGES[kind or pick(RESPONSES, rng)]:
        semitones = round(12 * np.log2(log_uniform(hz, rng)))
        sections.append(_butterworth(edge, semitones, orders[rng.integers(len(orders))]))
    for _ in range(rng.integers(3)):
        hz_at = log_uniform((40, 900), rng)
        sections.append(_resonance(hz_at, rng.uniform(-9, 9), log_uniform((0.4, 2), rng)))
    return np.vstack(sections)


@dataclass(frozen=True)
class Microphone:
    """One device. A fault that it does not have is 0."""

    response: Floats
    hiss_snr_db: float = 0.0
    levelling_s: float = 0.0
    """The time over which its automatic gain levels the sound."""
    clipped_fraction: float = 0.0
    mains_hz: float = 0.0
    lost_fraction: float = 0.0

    def colour(self, x: Floats) -> Floats:
        """The linear part alone, which may be applied to each sound of a mixture."""
        x = x.astype(np.float64)
        x[::2] += 1e-30  # A filter that rings into digital silence would reach slow subnormals.
        return np.asarray(scipy.signal.sosfilt(self.response, x))

    def deliver(self, x: Floats, rng: np.random.Generator) -> Floats:
        """The counts that the device gives for `x`, at a random level."""
        x = self.colour(x - x.mean())
        if not np.abs(x).max(initial=0) > 1e-20:
            return np.zeros(len(x))
        if self.hiss_snr_db:
            x = add_white_noise(x, self.hiss_snr_db, rng)
        if self.mains_hz:
            fall, count = rng.uniform(0, 1.5), int(rng.choice([1, 3, 7, 12]))
            harmonics = {k: rng.uniform(0.3, 1) * k**-fall for k in range(1, count + 1)}
            x = add_mains(x, rng, self.mains_hz, rng.uniform(-25, 12), harmonics)
        if self.levelling_s:
            step = 1 / (self.levelling_s * RATE)
            power = scipy.signal.lfilter([step], [1, step - 1], x * x)
            x = x / np.sqrt(power + log_uniform((0.003, 0.1), rng) * x.var())
        if self.clipped_fraction and (ceiling := np.quantile(np.abs(x), 1 - self.clipped_fraction)):
            x = x.clip(-ceiling, ceiling)
        x = x * ((FULL_SCALE - 1) * decibels_down(rng.uniform(0, 32)) / np.abs(x).max())
        if self.lost_fraction:
            x = lose_packets(x, rng, self.lost_fraction, int(rng.choice([40, 80, 120, 120, 240])))
        return x

    def record(self, x: Floats, rng: np.random.Generator) -> Samples:
        """What the jobs get of `x`, through this device and the front end, in step with `x`."""
        return through_front_end(self.deliver(x, rng))


def draw_microphone(rng: np.random.Generator, response: str | None = None) -> Microphone:
    """A device with any response, or with that key of `RESPONSES`. About half have some fault."""

    def sometimes(chance: float, value: float) -> float:
        return value if rng.random() < chance else 0.0

    return Microphone(
        draw_response(rng, response),
        hiss_snr_db=sometimes(0.15, rng.uniform(15, 50)),
        levelling_s=sometimes(0.17, log_uniform(LEVELLING_S, rng)),
        clipped_fraction=sometimes(0.08, log_uniform((0.003, 0.06), rng)),
        mains_hz=sometimes(0.1, float(rng.choice([50, 60]))),
        lost_fraction=sometimes(0.1, rng.uniform(0.03, 0.27)),
    )


class Surroundings:
    """The real breath and handling noise among some recordings. Without any, nothing is added."""

    def __init__(self, recordings: Iterable[Recording]) -> None:
        sounds = [r for r in recordings if r.kind in ("lung", "handling") and r.samples.any()]
        self.breaths = [r.samples for r in sounds if r.kind == "lung"]
        self.handling = [r.samples for r in sounds if r.kind == "handling"]

    def add_breath(self, x: Floats, snr_db: float, rng: np.random.Generator) -> Floats:
        """Add breathing to all of `x`, at a random pace and pitch."""
        if not self.breaths:
            return x
        breath = _stretch(self.breaths[rng.integers(len(self.breaths))], len(x), rng)
        return np.asarray(x + breath * (x.std() * decibels_down(snr_db) / (breath.std() or 1)))

    def add_handling(self, x: Floats, snr_db: float, rng: np.random.Generator) -> Floats:
        """Add a rub or a knock of up to 1.5 s, with the SNR over all of `x`."""
        if not self.handling or len(x) < 2 * RATE:
            return x
        noise = _stretch(self.handling[rng.integers(len(self.handling))], 3 * RATE, rng)
        return add_transient(x, noise, snr_db, rng)

    def around(self, x: Floats, rng: np.random.Generator) -> Floats:
        """`x`, three times in ten with breathing, and less often with handling noise."""
        if rng.random() < 0.3:
            x = self.add_breath(x, rng.uniform(-3, 20), rng)
        return self.add_handling(x, rng.uniform(0, 20), rng) if rng.random() < 0.12 else x

    def hear(self, x: Floats, rng: np.random.Generator) -> Samples:
        """What the jobs get of `x`, among random noise and through a random device."""
        return draw_microphone(rng).record(self.around(x, rng), rng)


def _stretch(sound: Samples, length: int, rng: np.random.Generator) -> Floats:
    """`length` samples from a random place, played up to a third slower, and looped if need be."""
    at = (rng.integers(len(sound)) + np.arange(length) * rng.uniform(0.67, 1.1)) % len(sound)
    played = np.interp(at, np.arange(len(sound)), sound)
    return np.asarray(played - played.mean())
