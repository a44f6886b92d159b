"""Real and synthetic lungs under hearts of every kind, for fitting the cancellers."""

import numpy as np
import scipy

from ...reference import FULL_SCALE, RATE, synth
from ...reference.arrays import Floats
from ..disease.sounds import add_at, background, band_gains, gain_of, log_uniform
from ..masks.examples import (
    EXAMPLE_S,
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
)
from ..mixing import decibels_down, fit_16_bits, lung_band
from .mixing import BREATH_BAND_HZ, Sources

SNR_DB = (-6, 7)
"""The range of the lung's level over the heart's."""

RUMBLE_DB, KNOCKS_DB = (-6, 28), (-8, 16)
"""The ranges of their RMS over the breath's. Some stethoscopes give far more rumble than breath."""

CRACKLE_PEAKS = (3, 16)
"""The range of the loudest crackle's peak, over the lung's RMS."""

ALONE = 0.14
"""The chance that no heart is added."""

GENERATED = 0.02
"""The chance of a signal generator's output, which is neither lung nor heart."""


class Examples:
    """Draws mixtures. A small collection is drawn often, since its stethoscope is different."""

    def __init__(self, sources: Sources) -> None:
        self._lungs, self._hearts = Pool(sources.lungs, 0.5), Pool(sources.hearts, 0.7)

    def _breath(self, rng: np.random.Generator) -> Floats:
        lung, _ = excerpt(self._lungs.draw(rng), 1.15, rng)
        if rng.random() < 0.2:
            lung = lung[::-1]
        if rng.random() < 0.07:
            lung = unit(lung * decibels_down(rng.uniform(-5, 60)) + _synthetic_breath(rng))
        return lung

    def _recorded(self, handled: bool, rng: np.random.Generator) -> list[Floats]:
        """A lung and a heart at unit RMS, as one stethoscope might give them."""
        sounds = [self._breath(rng), unit(any_heart(self._hearts.draw(rng), rng).signal)]
        sounds = [tilted(x, rng) if rng.random() < 0.25 else x for x in sounds]
        if handled:
            sounds[0] = unit(sounds[0] + lung_band(sounds[0]).std() * _handling(rng))
        if (chance := rng.random()) < 0.1:
            return coloured(sounds, rng)
        return [unit(lung_band(x)) for x in sounds] if chance < 0.33 else sounds

    def draw(self, rng: np.random.Generator) -> Example:
        """Crackles and wheezes are protected. So is breath that is alone, or among knocks."""
        if rng.random() < GENERATED:
            return _generated(rng)
        alone = rng.random() < ALONE
        handled = rng.random() < (0.65 if alone else 0.14)
        lung, heart = self._recorded(handled, rng)
        protected = None
        if (chance := rng.random()) < (0.2 if alone or handled else 0.4):
            # Rumble can be most of a recording, so the level may follow the breath alone.
            level = lung_band(lung).std() if rng.random() < 0.5 else 1
            protected = level * (_wheeze(rng) if chance < 0.05 else _crackles(rng))
            lung = unit(lung + protected)
        if alone or handled:
            protected = in_band(lung, BREATH_BAND_HZ)
        if alone:
            return Example.alone(lung, rng, protected)
        return Example.of(lung, heart * decibels_down(rng.uniform(*SNR_DB)), rng, protected)


def _generated(rng: np.random.Generator) -> Example:
    """Test signals in a row, which must pass unchanged.

    Their weakest bands hold little but rounding, so the float and the integer levels differ there.
    A network that had never heard one could find a heart in one set of levels and not in the other.
    """
    signals = []
    for time in np.split(np.arange(LENGTH), np.sort(rng.integers(LENGTH, size=rng.integers(9)))):
        period = round(log_uniform((2, RATE), rng))
        phase, noise = time % period / period, rng.uniform(-1, 1, len(time))
        sine, square = np.sin(2 * np.pi * phase), np.where(phase < 0.5, 1, -1)
        waves = [sine, square, square, 2 * phase - 1, phase == 0, noise, 0 * noise]
        peak = FULL_SCALE ** min(rng.uniform(0, 2), 1)
        signals.append(peak * waves[rng.integers(len(waves))])
    samples = fit_16_bits(np.concatenate(signals))
    return Example(samples, samples.astype(np.float64))


def _handling(rng: np.random.Generator) -> Floats:
    """What holding a stethoscope adds to a breath of unit RMS: rumble, hiss, and often knocks.

    A knock has a low part, as a heart sound has. Only the lack of a rhythm tells it from one.
    """
    noise = rumble(rng) * gain_of(rng.uniform(*RUMBLE_DB))
    noise += background(LENGTH, rng) * gain_of(rng.uniform(-20, 6))
    if rng.random() < 0.3:
        return noise
    envelope, span_s = np.zeros(LENGTH), log_uniform((0.5, 2 * EXAMPLE_S), rng)
    middle_s, decay_s = rng.uniform(0, EXAMPLE_S), log_uniform((0.001, 0.02), rng)
    for start_s in middle_s + span_s * rng.uniform(-0.5, 0.5, round(log_uniform((2, 30), rng))):
        decay = np.exp(-np.linspace(0, 6, round(6 * decay_s * rng.uniform(0.5, 2) * RATE)))
        add_at(envelope, rng.lognormal(0, 0.8) * decay, start_s)
    corners_hz = log_uniform((10, 80), rng), log_uniform((50, 700), rng)
    gains = band_gains(LENGTH, *corners_hz, (2, rng.uniform(0.7, 2.5)))
    knocks = scipy.fft.irfft(scipy.fft.rfft(envelope * rng.standard_normal(LENGTH)) * gains)
    return np.asarray(noise + unit(knocks) * gain_of(rng.uniform(*KNOCKS_DB)))


def _synthetic_breath(rng: np.random.Generator) -> Floats:
    """Noise that reaches lower than a manikin's, in phases of uneven length and loudness."""
    ends = np.cumsum(rng.uniform(0.6, 1.4, 30)) * log_uniform((0.45, 2.2), rng) * RATE
    phase = np.interp(np.arange(LENGTH) + ends[0] * rng.uniform(1, 2), ends, range(len(ends)))
    loudness = 10 ** rng.normal(0, rng.uniform(0.1, 0.6), len(ends))[phase.astype(int)]
    flow = loudness * np.abs(np.sin(np.pi * phase)) ** log_uniform((0.5, 3), rng)
    low_hz, high_hz = log_uniform((45, 160), rng), log_uniform((250, 800), rng)
    sound = synth.band_noise(LENGTH, low_hz, high_hz, rng, order=int(rng.integers(2, 4)))
    if rng.random() < 0.4:
        hz = log_uniform((100, 600), rng) * (1 + rng.uniform(-0.15, 0.15) * np.sin(np.pi * phase))
        tone = np.sin(2 * np.pi * np.cumsum(hz) / RATE) * (phase % 2 < 1)
        sound += log_uniform((0.5, 4), rng) * tone
    return unit(sound * (flow + log_uniform((0.001, 0.1), rng)))


def _wheeze(rng: np.random.Generator) -> Floats:
    """A gliding tone in one half of each breath, perhaps with an overtone."""
    flow = np.sin(2 * np.pi * (np.arange(LENGTH) / RATE / rng.uniform(1.2, 4.5) + rng.random()))
    hz = log_uniform((140, 900), rng) * (1 + rng.uniform(-0.15, 0.15) * flow)
    angle = 2 * np.pi * np.cumsum(hz) / RATE
    tone = np.sin(angle) + rng.uniform(-0.5, 0.5) ** 2 * np.sin(2 * angle)
    wheeze = unit(tone * flow.clip(0) ** log_uniform((0.5, 3), rng))
    return wheeze * decibels_down(rng.uniform(0, 14))


def _crackles(rng: np.random.Generator) -> Floats:
    """Showers of crackles from coarse to fine, at their level in a lung of unit RMS."""
    sound, typical_hz = np.zeros(LENGTH), log_uniform((160, 750), rng)
    crackle = _ringing_crackle if rng.random() < 0.3 else _swelling_crackle
    least = rng.random()
    for shower in rng.uniform(0, EXAMPLE_S - 1, rng.integers(1, 5)):
        for start_s in shower + rng.uniform(0, rng.uniform(0.3, 0.9), rng.integers(2, 13)):
            size = rng.choice([-1, 1]) * rng.uniform(least, 1)
            add_at(sound, size * crackle(typical_hz * rng.uniform(0.7, 1.4), rng), start_s)
    return np.asarray(sound * log_uniform(CRACKLE_PEAKS, rng) / np.abs(sound).max())


def _ringing_crackle(hz: float, rng: np.random.Generator) -> Floats:
    """A tone that starts at once and dies away within a few cycles."""
    cycles = np.arange(0, 10, hz / RATE)
    return np.asarray(np.sin(2 * np.pi * cycles) * np.exp(-cycles * log_uniform((0.5, 2), rng)))


def _swelling_crackle(hz: float, rng: np.random.Generator) -> Floats:
    """A few cycles that swell and fade, and become wider as they go, with an overtone."""
    cycles = rng.uniform(1.5, 7)
    progress = np.linspace(0, 1, round(cycles / hz * RATE))
    angle = 2 * np.pi * cycles * progress * (1.15 - 0.15 * progress)
    wave = np.sin(angle) + rng.uniform(0, 0.5) * np.sin(rng.uniform(1.6, 2.4) * angle)
    return np.asarray(wave * np.sin(np.pi * progress ** rng.uniform(0.4, 0.9)) ** 2)
