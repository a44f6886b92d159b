"""Random synthetic sounds that widen what the segmenter hears: hearts, and things that are not."""

from collections.abc import Callable

import numpy as np

from ...reference import RATE, synth
from ...reference.arrays import Floats
from ..disease.sounds import log_uniform

DURATION_S = 8.0
_TIME = np.arange(round(DURATION_S * RATE)) / RATE


def synthetic_heart(rng: np.random.Generator) -> synth.Heart:
    """A heart of any rate and rhythm, with one of three kinds of sound."""
    rhythms: list[synth.Rhythm] = ["regular", "regular", "ectopic", "fibrillation"]
    extras: list[synth.Extra] = ["s3", "s4", "click", "split"]
    heart = synth.heart(
        DURATION_S,
        log_uniform((32, 235), rng),
        murmurs=[name for name in synth.MURMURS if rng.random() < 0.1],
        murmur_level=log_uniform((0.04, 0.5), rng),
        extras=[extra for extra in extras if rng.random() < 0.1],
        rhythm=rhythms[rng.integers(len(rhythms))],
        floor=log_uniform((0.001, 0.08), rng),
        seed=int(rng.integers(1 << 31)),
    )
    kind = rng.random()
    return heart if kind < 0.45 else _brightened(heart, rng) if kind < 0.7 else _toned(heart, rng)


def _brightened(heart: synth.Heart, rng: np.random.Generator) -> synth.Heart:
    """As from a manikin's loudspeaker: higher and broader sounds, over rumble."""
    low_hz = log_uniform((50, 200), rng)
    carrier = synth.band_noise(len(_TIME), low_hz, low_hz * rng.uniform(2, 5), rng)
    rumble = synth.band_noise(len(_TIME), 15, rng.uniform(40, 90), rng, order=3)
    signal = heart.signal * (carrier + log_uniform((0.02, 1), rng))
    return synth.Heart(signal + log_uniform((0.02, 1), rng) * rumble, heart.states)


def _toned(heart: synth.Heart, rng: np.random.Generator) -> synth.Heart:
    """As from a simple simulator: the same beats as plain tone bursts."""
    signal = log_uniform((1e-5, 0.05), rng) * coloured_noise(rng)
    hz, width = log_uniform((30, 110), rng), rng.uniform(0.12, 0.3)
    voices = {
        1: (hz, 1.0, width),
        3: (hz * rng.uniform(1, 1.8), log_uniform((0.35, 1.3), rng), width * rng.uniform(0.7, 1.1)),
    }
    # Systole is drawn afresh, within the room that the shortest diastole leaves.
    states = heart.states.copy()
    lengths = states[:, 1] - states[:, 0]
    systole, diastole = (np.median(lengths[states[:, 2] == state]) for state in (2, 4))
    shift = min(rng.uniform(-0.4, 0.25) * systole, max((diastole - systole) / 2, 0))
    states[np.isin(states[:, 2], (2, 3)), 1] += shift
    states[np.isin(states[:, 2], (3, 4)), 0] += shift
    for start, end, state in states[np.isin(states[:, 2], (1, 3)) & (lengths > 0.03)]:
        hz, level, width = voices[state]
        near = np.abs(_TIME - (start + end) / 2) < end - start
        time = _TIME[near] - (start + end) / 2
        window = np.exp(-0.5 * (time / (width * (end - start))) ** 2)
        signal[near] += level * window * np.sin(2 * np.pi * hz * time + 1)
    return synth.Heart(signal, states)


def coloured_noise(rng: np.random.Generator) -> Floats:
    """Steady noise of unit RMS, from white to brown, or in one band."""
    if rng.random() < 0.3:
        low = log_uniform((15, 300), rng)
        return synth.band_noise(len(_TIME), low, low * rng.uniform(1.5, 6), rng)
    spectrum = np.fft.rfft(rng.standard_normal(len(_TIME)))
    hz = np.fft.rfftfreq(len(_TIME), 1 / RATE).clip(min=10)
    noise = np.fft.irfft(spectrum * hz ** -max(rng.uniform(-0.3, 1.3), 0))
    return np.asarray(noise / noise.std())


def _harmonics(hz: Floats, rng: np.random.Generator) -> Floats:
    phase, fall = 2 * np.pi * np.cumsum(hz) / RATE, rng.uniform(0.5, 3)
    numbers = np.arange(1, 1 + min(rng.integers(1, 9), 0.45 * RATE // hz.max()))[:, None]
    levels = rng.uniform(0.3, 1, numbers.shape) * numbers**-fall
    return np.asarray((levels * np.sin((numbers * phase).astype(np.float32))).sum(axis=0))


def hum(rng: np.random.Generator) -> Floats:
    """A steady or gliding tone, with overtones."""
    hz = log_uniform((25, 800), rng)
    end_hz = hz if rng.random() < 0.7 else log_uniform((25, 800), rng)
    return _harmonics(np.geomspace(hz, end_hz, len(_TIME)), rng)


def music(rng: np.random.Generator) -> Floats:
    """A few voices of plucked or held notes on one beat, perhaps over drums."""
    signal, beat = np.zeros(len(_TIME)), 60 / rng.uniform(60, 180)
    for lowest_hz in (200, 110, 50)[: rng.integers(1, 4)]:
        length = beat * rng.choice([0.5, 1, 1, 2])
        note, age = np.divmod(_TIME + rng.random(), length)
        fade = np.exp(-age / log_uniform((0.08, 2), rng))
        edges = np.minimum(age, length * rng.uniform(0.7, 1) - age) / log_uniform((0.003, 0.1), rng)
        for _ in range(rng.integers(1, 4) if lowest_hz > 100 else 1):
            tune = lowest_hz * 2 ** (rng.integers(0, 18, int(note[-1]) + 1) / 12)
            signal += fade * edges.clip(0, 1) * _harmonics(tune[note.astype(int)], rng)
    if rng.random() < 0.4:
        age = _TIME % beat
        kick = np.sin(2 * np.pi * rng.uniform(45, 90) * age) * np.exp(
            -age / rng.uniform(0.03, 0.15)
        )
        snare = rng.standard_normal(len(_TIME)) * np.exp(-((_TIME + beat / 2) % beat) / 0.03)
        signal += signal.std() * (rng.uniform(1, 6) * kick + rng.uniform(0, 2) * snare)
    return signal


def babble(rng: np.random.Generator) -> Floats:
    """A voice's pitch and syllables, without words."""

    def wander(per_second: float) -> Floats:
        knots = rng.standard_normal(round(DURATION_S * per_second))
        return np.interp(_TIME, np.linspace(0, DURATION_S, len(knots)), knots)

    voice = _harmonics(log_uniform((85, 280), rng) * np.exp(0.12 * wander(3)), rng)
    syllables = np.sin(np.pi * rng.uniform(2, 6) * _TIME) ** 2
    return np.asarray(voice * (syllables if rng.random() < 0.4 else (wander(8) + 0.3).clip(0)))


def ticks(rng: np.random.Generator) -> Floats:
    """Clicks or beeps: as regular as a clock, or at random."""
    period = log_uniform((0.15, 1.5), rng)
    gaps = np.full(99, period) if rng.random() < 0.6 else rng.exponential(period, 99)
    starts = np.append(-1, np.cumsum(gaps))
    age = _TIME - starts[np.searchsorted(starts, _TIME) - 1]
    if rng.random() < 0.3:
        beep = np.sin(2 * np.pi * log_uniform((250, 1500), rng) * age)
        return np.where(age < rng.uniform(0.03, 0.2), beep, 0)
    return np.asarray(rng.standard_normal(len(age)) * np.exp(-age / log_uniform((3e-4, 0.02), rng)))


def surf(rng: np.random.Generator) -> Floats:
    """Noise that swells and fades, once in each period."""
    swell = np.sin(np.pi * _TIME / log_uniform((0.25, 4), rng) + rng.random()) ** 2
    return np.asarray(coloured_noise(rng) * (swell + log_uniform((0.03, 1), rng)))


def breath(rng: np.random.Generator) -> Floats:
    return synth.breath(
        DURATION_S,
        rng.uniform(10, 60),
        wheeze_hz=rng.uniform(150, 700) if rng.random() < 0.3 else None,
        crackles_per_breath=int(rng.choice([0, 0, 8])),
        seed=int(rng.integers(1 << 31)),
    )


def silence(rng: np.random.Generator) -> Floats:
    return np.zeros(len(_TIME))


NOT_HEARTS: dict[Callable[[np.random.Generator], Floats], int] = {
    coloured_noise: 14,
    music: 26,
    babble: 9,
    ticks: 20,
    surf: 5,
    hum: 4,
    breath: 4,
    silence: 2,
}
"""Each maker, and how often it is used."""
