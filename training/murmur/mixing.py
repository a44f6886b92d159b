"""Murmurs of known timing, and sounds that are not murmurs, added to hearts with known states."""

from collections.abc import Sequence

import numpy as np
import scipy

from ...reference import RATE, synth
from ...reference.arrays import Floats, Samples
from ...reference.states import DIASTOLE, S2, SYSTOLE
from ..disease.sounds import log_uniform
from ..mixing import add_white_noise, decibels_down

EXTRAS: tuple[synth.Extra, ...] = ("s3", "s4", "click", "split")

_SPANS = {
    "early-systolic": ((-0.1, 0.05), (0.0, 0.5), (0.35, 0.65)),
    "mid-systolic": ((0.1, 0.33), (0.35, 0.65), (0.67, 0.9)),
    "late-systolic": ((0.4, 0.65), (0.5, 1.0), (0.95, 1.1)),
    "holosystolic": ((-0.1, 0.03), (0.3, 0.7), (0.97, 1.1)),
    "early-diastolic": ((-0.05, 0.03), (0.0, 0.5), (0.3, 0.65)),
    "mid-diastolic": ((0.18, 0.38), (0.3, 0.7), (0.62, 0.8)),
    "late-diastolic": ((0.55, 0.72), (0.5, 1.0), (0.95, 1.05)),
}
"""The ranges of a murmur's start in its state, of its peak within itself, and of its end."""


def add_murmur(x: Floats, states: Floats, name: str, rng: np.random.Generator) -> Floats:
    """Add band noise of a random pitch and shape, 10 to 30 dB above the background in its band.

    A murmur that would then be far louder than the heart sounds is turned down.
    """
    start, peak, end = (rng.uniform(*limits) for limits in _SPANS[name])
    plateau = rng.uniform(0.75, 0.95) if name == "holosystolic" else rng.uniform(0, 0.8) ** 2
    corners = np.array([0, peak * (1 - plateau), peak + (1 - peak) * plateau, 1])
    time, envelope = np.arange(len(x)) / RATE, np.zeros(len(x))
    for begin, finish, _ in states[states[:, 2] == synth.MURMURS[name][0]]:
        at = begin + (finish - begin) * (start + (end - start) * corners)
        within = slice(*np.searchsorted(time, at[[0, -1]]))
        envelope[within] = rng.uniform(0.8, 1.2) * np.interp(time[within], at, [0, 1, 1, 0])
    low_hz = log_uniform((45, 250), rng)
    edges = [low_hz, min(low_hz * rng.uniform(2, 5), 950)]
    band = scipy.signal.butter(rng.integers(2, 5), edges, "bandpass", fs=RATE, output="sos")
    turbulence, own = scipy.signal.sosfilt(band, [rng.standard_normal(len(x)), x])
    background = 1.5 * np.median(np.abs(own))
    loudest = np.quantile(np.abs(x - x.mean()), 0.995)
    level = max(background / decibels_down(rng.uniform(10, 30)), 0.02 * loudest)
    level = min(level, max(0.7 * loudest, background / decibels_down(10)))
    return np.asarray(x + level * envelope ** rng.uniform(0.6, 1.5) * turbulence / turbulence.std())


def add_extra(x: Floats, states: Floats, extra: synth.Extra, rng: np.random.Generator) -> Floats:
    """Add a short tone to every cycle: a gallop, a click, or a second component of S2."""
    state, fraction, offset_s, length_s, hz = {
        "s3": (DIASTOLE, 0, rng.uniform(0.03, 0.1), rng.uniform(0.04, 0.08), (25, 80)),
        "s4": (DIASTOLE, 1, -rng.uniform(0.07, 0.13), rng.uniform(0.04, 0.07), (25, 70)),
        "click": (SYSTOLE, rng.uniform(0.05, 0.8), 0, rng.uniform(0.008, 0.03), (100, 400)),
        "split": (S2, 0.3, rng.uniform(0.02, 0.06), rng.uniform(0.03, 0.06), (50, 180)),
    }[extra]
    progress = np.linspace(0, 1, round(length_s * RATE))
    tone = np.sin(2 * np.pi * (log_uniform(hz, rng) * length_s * progress + rng.random()))
    tone *= np.sin(np.pi * progress ** rng.uniform(0.5, 1)) ** 2
    tone *= rng.uniform(0.2, 0.9) * np.quantile(np.abs(x - x.mean()), 0.998)
    mixed = x.copy()
    for begin, finish, _ in states[states[:, 2] == state]:
        at = round((begin + fraction * (finish - begin) + offset_s) * RATE)
        if 0 <= at <= len(x) - len(tone):
            mixed[at : at + len(tone)] += tone
    return mixed


def synthetic_heart(
    murmurs: Sequence[str], extras: Sequence[synth.Extra], rng: np.random.Generator
) -> synth.Heart:
    """8 s of a synthetic patient at 50 to 140 bpm."""
    return synth.heart(
        8.0,
        log_uniform((50, 140), rng),
        murmurs=murmurs,
        murmur_level=log_uniform((0.04, 0.35), rng),
        extras=extras,
        floor=log_uniform((0.002, 0.02), rng),
        seed=int(rng.integers(2**32)),
    )


def other_stethoscope(x: Floats, rng: np.random.Generator, speed: float = 1.0) -> Samples:
    """`x` with another tilt, hiss and level, played at `speed`."""
    if speed != 1:
        x = scipy.signal.resample_poly(x, 20, round(20 * speed))
    x = x - x.mean()
    bass = scipy.signal.lfilter(*scipy.signal.butter(1, log_uniform((40, 400), rng), fs=RATE), x)
    tilted = bass + (x - bass) * decibels_down(rng.uniform(-12, 15))
    return synth.to_samples(add_white_noise(tilted, rng.uniform(25, 70), rng), rng.uniform(-30, -1))
