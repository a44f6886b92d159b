"""What stethoscope hardware does to a sound: the fixed conditions that `evaluate` reports."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import scipy

from ..board_sim.running.front_end import condition
from ..reference import RATE
from ..reference.arrays import Floats, Samples
from .dataset import Recording
from .mixing import decibels_down, fit_16_bits

Condition = Callable[[Floats, np.random.Generator], Floats]

HUM = {harmonic: 1 / harmonic for harmonic in (1, 2, 3, 5, 7)}
BUZZ = dict.fromkeys(range(1, 13), 1.0)
"""The amplitude of each harmonic."""

MOST_OFFSET_HZ, WANDER_HZ, WANDER_PERIOD_S = 0.2, 0.03, 20
PACKET = 120
"""The samples in a Bluetooth packet."""

BEACON_S = 0.1024
"""A Wi-Fi access point sends a beacon this often."""


def add_mains(
    x: Floats, rng: np.random.Generator, hz: float, level_db: float, harmonics: Mapping[int, float]
) -> Floats:
    """Add hum whose power is `level_db` above that of `x`, near `hz` and slowly wandering."""
    centre = hz + rng.uniform(-MOST_OFFSET_HZ, MOST_OFFSET_HZ)
    wander = np.sin(2 * np.pi * (np.arange(len(x)) / RATE / WANDER_PERIOD_S + rng.random()))
    angle = np.cumsum(centre + WANDER_HZ * wander) * (2 * np.pi / RATE)
    hum = np.zeros(len(x))
    for harmonic, amplitude in harmonics.items():
        hum += amplitude * np.sin(harmonic * angle + rng.uniform(0, 2 * np.pi))
    return np.asarray(x + hum * (x.std() / hum.std() * decibels_down(-level_db)))


def lose_packets(
    x: Floats, rng: np.random.Generator, fraction: float, size: int = PACKET
) -> Floats:
    """Replace each packet of `size` samples by zeros, with the probability `fraction`."""
    lost = rng.random(len(x) // size + 1) < fraction
    return np.where(lost[np.arange(len(x)) // size], 0.0, x)


def _butterworth(order: int, kind: str, hz: float | tuple[float, float]) -> Condition:
    def apply(x: Floats, _: np.random.Generator) -> Floats:
        sections = scipy.signal.butter(order, hz, kind, fs=RATE, output="sos")
        return np.asarray(scipy.signal.sosfilt(sections, x))

    return apply


def _automatic_gain(x: Floats, _: np.random.Generator) -> Floats:
    """An amplifier that levels the sound over 125 ms. The result has the power of `x`."""
    power = scipy.signal.lfilter([0.002], [1, -0.998], x * x)
    levelled = x / np.sqrt(power + 0.01 * x.var() + 1e-30)
    return np.asarray(levelled * (x.std() / (levelled.std() or 1)))


def _clipped(x: Floats, _: np.random.Generator) -> Floats:
    """The loudest 3% of the samples are cut flat."""
    ceiling = np.quantile(np.abs(x), 0.97)
    return np.asarray(np.clip(x, -ceiling, ceiling))


def add_radio_spikes(x: Floats, rng: np.random.Generator, rate: int = RATE) -> Floats:
    """Replace one sample by twice the sound's peak, downwards, at each Wi-Fi beacon."""
    period, spiked = BEACON_S * rate, x.copy()
    spiked[np.arange(rng.integers(int(period)), len(x), period).astype(int)] = -2 * np.abs(x).max()
    return spiked


CONDITIONS: dict[str, Condition] = {
    "hum_50": partial(add_mains, hz=50, level_db=0, harmonics=HUM),
    "hum_60_loud": partial(add_mains, hz=60, level_db=10, harmonics=HUM),
    "buzz_60": partial(add_mains, hz=60, level_db=-20, harmonics=BUZZ),
    "diaphragm": _butterworth(2, "bandpass", (100, 500)),
    "small_microphone": _butterworth(4, "highpass", 150),
    "bell": _butterworth(2, "bandpass", (20, 200)),
    "lost_packets": partial(lose_packets, fraction=0.2),
    "automatic_gain": _automatic_gain,
    "clipped": _clipped,
    "radio_spikes": add_radio_spikes,
}
"""By name: a function of counts at 4 kHz and of random numbers, which gives counts."""


def through_front_end(x: Floats | Samples) -> Samples:
    """What the jobs get when a device delivers the counts `x` at 4 kHz. The length is the same.

    Call it last: the marks on bridged samples survive no gain, sum or shift.
    """
    samples = x if x.dtype == np.int16 else fit_16_bits(x.astype(np.float64))
    return condition([samples.astype(np.int32) << 16], RATE).samples


def under(name: str, recording: Recording, seed: int = 0) -> Samples:
    """What the jobs get of `recording` under one of `CONDITIONS`."""
    x = recording.samples.astype(np.float64)
    return through_front_end(CONDITIONS[name](x, recording.rng(seed, name)))
