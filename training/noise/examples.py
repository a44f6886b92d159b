"""Endless 3 s frames for fitting the noise detector. None of this touches the scored frames.

Sounds are turned into band powers once. Each frame is then cut, mixed and coloured anew.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ...board_sim.running.backends import Runner
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.stages.spectra import BANDS
from ...reference import RATE, bands, synth
from ...reference.arrays import Floats, Ints, Samples, Singles
from ...reference.noise.noise import POOL, STEPS
from ..dataset import Recording
from ..disease import sick_heart
from ..microphones import Surroundings, draw_microphone
from ..mixing import add_transient, decibels_down
from ..recipe import Context
from .frames import FRAME, LEAST_FRAMES, starts_of

CLEAN, MIXED, MARKED = range(3)
"""A frame is clean, has a transient mixed in, or was marked as noisy by people."""

FRACTIONS = {
    "real": 0.36,
    "heard": 0.025,
    "synthetic": 0.04,
    "mixed": 0.44,
    "marked": 0.125,
    "rumble": 0.01,
}
"""How often each kind of frame is drawn. Mixtures start from the first three, which are clean."""

SNRS_DB = (-3, 12)

PACED_CHANCE, PACE_SPREAD = 0.4, 0.15
"""The chance that a frame is played at another pace, and the deviation of the log of that pace."""

BLENDED_CHANCE = 0.5
"""The chance that a marked frame has another added. They are few, and would be learnt by heart."""

_HOPS = STEPS * POOL
_HOP = FRAME // _HOPS
_FLOORS = (2**bands.FLOORS).astype(np.float32)
_OCTAVES = np.linspace(-1, 1, bands.COUNT)


@dataclass(frozen=True)
class _Sound:
    """Band powers, with the rows at which a frame may start and each such frame's variance."""

    powers: Singles
    starts: Ints
    variances: Floats


class Examples:
    def __init__(self, recordings: Sequence[Recording], context: Context) -> None:
        self._runner = Runner(Pipeline([BANDS]))
        self._rng = rng = np.random.default_rng(context.seed)
        hearts = [r for r in recordings if r.kind == "heart"]
        clean = [(r, starts) for r in hearts if (starts := starts_of(r, "clean", _HOP))]
        marked = [(r, starts) for r in hearts if (starts := starts_of(r, "marked", _HOP))]
        room = Surroundings(recordings)

        def heard(item: tuple[Recording, list[int]]) -> _Sound:
            recording, starts = item
            own = recording.rng(context.seed, "heard")
            return self._sound(
                draw_microphone(own).record(recording.samples.astype(float), own), starts
            )

        self._pools = {
            "real": context.map(lambda item: self._sound(item[0].samples, item[1]), clean),
            "heard": context.map(heard, clean[::3]),
            "synthetic": [self._sound(_synthetic_heart(rng), [0]) for _ in range(len(clean) // 2)],
            "marked": context.map(lambda item: self._sound(item[0].samples, item[1]), marked),
            # So that data with no marked noise still has that class.
            "rumble": [self._sound(_drowned_heart(rng), [0]) for _ in range(3 * LEAST_FRAMES)],
        }
        clips = [r.samples for r in recordings if r.kind == "noise"]
        self._bursts = [self._burst(_noise(clips, room, rng)) for _ in range(5 * len(clean))]
        # The cosine between two sounds in a band, which is nearer to 0 the wider the band is.
        phases = rng.uniform(0, 2 * np.pi, (8 * _HOPS, bands.COUNT))
        self._cosines = (np.cos(phases) / np.sqrt((1 + bands.WIDTHS) / 2)).astype(np.float32)

    def draw(self, count: int) -> tuple[Singles, Ints]:
        """The band levels of `count` frames, end to end, and the class of each."""
        kinds = list(self._kinds([k for k in FRACTIONS if self._pools.get(k, True)], count))
        bases = self._kinds(list(FRACTIONS)[:3], count)
        powers = [
            self._mixed(base) if kind == "mixed" else self._unmixed(kind)
            for kind, base in zip(kinds, bases, strict=True)
        ]
        gains = np.exp2(self._rng.uniform(-12, 3, count) * (self._rng.random(count) < 0.25))
        levels = np.log2(np.maximum(np.stack(powers) * gains[:, None, None].astype("f4"), _FLOORS))
        classes = [
            {"mixed": MIXED, "marked": MARKED, "rumble": MARKED}.get(k, CLEAN) for k in kinds
        ]
        return levels.reshape(-1, bands.COUNT), np.array(classes)

    def _kinds(self, names: Sequence[str], count: int) -> Iterator[str]:
        fractions = np.array([FRACTIONS[name] for name in names])
        return (
            names[at] for at in self._rng.choice(len(names), count, p=fractions / fractions.sum())
        )

    def _powers(self, samples: Samples) -> Singles:
        return np.exp2(self._runner.run(samples)[BANDS.name], dtype=np.float32)

    def _sound(self, samples: Samples, starts: Sequence[int]) -> _Sound:
        rows = np.array(starts) // _HOP
        energy = np.append(0, np.cumsum((samples - samples.mean()) ** 2))[::_HOP]
        return _Sound(self._powers(samples), rows, (energy[rows + _HOPS] - energy[rows]) / FRAME)

    def _burst(self, noise: Floats) -> Singles:
        """The band powers of a transient at 0 dB against a frame of unit variance."""
        carrier = np.tile([1.0, -1.0], FRAME // 2)
        burst = add_transient(carrier, noise, 0, self._rng) - carrier
        samples = synth.to_samples(np.pad(np.trim_zeros(burst), (_HOP, 3 * _HOP)))
        return np.asarray(self._powers(samples) * (FRAME / max(np.sum(samples**2.0), 1)), "f4")

    def _frame(self, kind: str) -> tuple[Singles, float]:
        pool = self._pools[kind]
        sound = pool[self._rng.integers(len(pool))]
        at = self._rng.integers(len(sound.starts))
        powers = sound.powers[sound.starts[at] :][:_HOPS]
        if self._rng.random() < PACED_CHANCE:
            rows = (np.arange(_HOPS) * np.exp(self._rng.normal(0, PACE_SPREAD))).astype(int)
            # A faster frame runs out, and then plays its second half again.
            powers = powers[np.where(rows < _HOPS, rows, _HOPS // 2 + rows % (_HOPS // 2))]
        return self._coloured(powers, 1.0 if kind == "marked" else 0.5), float(sound.variances[at])

    def _unmixed(self, kind: str) -> Singles:
        rng, (powers, _) = self._rng, self._frame(kind)
        if kind == "marked" and rng.random() < BLENDED_CHANCE:
            other, least_db = ("marked", 0) if rng.random() < 0.6 else ("real", 5)
            added, _ = self._frame(other)
            powers += added * (
                powers.sum() / added.sum() * decibels_down(2 * rng.uniform(least_db, 12))
            )
        return powers

    def _mixed(self, kind: str) -> Singles:
        rng = self._rng
        powers, variance = self._frame(kind)
        burst = self._coloured(self._bursts[rng.integers(len(self._bursts))], 1.0)
        burst *= variance * decibels_down(2 * rng.uniform(*SNRS_DB))
        span = powers[rng.integers(_HOPS - len(burst) + 1) :][: len(burst)]
        cosines = self._cosines[rng.integers(7 * _HOPS) :][: len(burst)]
        span += burst + 1.9 * np.sqrt(span * burst) * cosines
        return powers

    def _coloured(self, powers: Singles, strength: float) -> Singles:
        """Gives a copy, which half of the time has another tilt and the same power."""
        if self._rng.random() < 0.5:
            return powers.copy()
        tilt, bow, *ripple = strength * self._rng.standard_normal(2 + bands.COUNT)
        gains = np.exp2(tilt * _OCTAVES + 0.7 * bow * _OCTAVES**2 + 0.3 * np.array(ripple))
        sums = powers.sum(axis=0)
        return np.asarray(powers * (gains * sums.sum() / (gains @ sums)).astype(np.float32))


def _synthetic_heart(rng: np.random.Generator) -> Samples:
    """Makes what recordings seldom hold: very loud murmurs, extra sounds and extreme rates."""
    if rng.random() < 0.6:
        return synth.to_samples(sick_heart(rng, FRAME / RATE).signal)
    heart = synth.heart(
        FRAME / RATE,
        float(np.exp(rng.uniform(np.log(35), np.log(220)))),
        murmurs=rng.permutation(list(synth.MURMURS))[: rng.integers(3)].tolist(),
        murmur_level=0.5 * decibels_down(rng.uniform(0, 25)),
        floor=decibels_down(rng.uniform(25, 55)),
        seed=int(rng.integers(2**31)),
    )
    return synth.to_samples(heart.signal)


def _drowned_heart(rng: np.random.Generator) -> Samples:
    heart = synth.heart(FRAME / RATE, floor=rng.uniform(1, 3), seed=int(rng.integers(2**31)))
    return synth.to_samples(heart.signal)


def _noise(clips: Sequence[Samples], room: Surroundings, rng: np.random.Generator) -> Floats:
    """A clip at another speed, a synthetic voice, or handling. Some are muffled, as by a chest."""
    kind = rng.random()
    if kind < 0.04 and room.handling:
        return room.handling[rng.integers(len(room.handling))].astype(float)
    if kind < 0.2:
        noise = _voice(rng)
    else:
        clip = clips[int(rng.integers(len(clips)))]
        at = np.arange(0, len(clip), np.exp(rng.uniform(-0.4, 0.3)) if kind < 0.75 else 1)
        noise = np.interp(at, np.arange(len(clip)), clip)
    if rng.random() < 0.08:
        noise = scipy.signal.lfilter(*scipy.signal.butter(8, rng.uniform(600, 950), fs=RATE), noise)
    return np.asarray(noise)


def _voice(rng: np.random.Generator) -> Floats:
    """A vowel: pulses of gliding pitch, and some breath, through two resonances."""
    progress = np.linspace(0, 1, round(rng.uniform(0.2, 0.8) * RATE))
    pitch_hz = np.exp(rng.uniform(np.log(85), np.log(450)) + rng.normal(0, 0.2) * progress)
    pulses = np.diff(np.floor(np.cumsum(pitch_hz) / RATE), prepend=0)
    sound = pulses - pulses.mean() + rng.normal(0, rng.uniform(0, 0.08), len(progress))
    radius = rng.uniform(0.85, 0.95)
    for formant_hz in (rng.uniform(250, 800), rng.uniform(800, 1950)):
        poles = [1, -2 * radius * np.cos(2 * np.pi * formant_hz / RATE), radius**2]
        sound = scipy.signal.lfilter([1], poles, sound)
    envelope = np.sin(np.pi * progress ** rng.uniform(0.4, 1.2)) ** rng.uniform(1, 3)
    return np.asarray(sound * envelope)
