"""Endless labelled excerpts for the default segmenter, each stretched, coloured and mixed anew.

The changes are made to band powers and not to the audio, which is many times cheaper.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...reference import RATE
from ...reference.arrays import Ints, Singles
from ...reference.bands import EDGES, FLOORS, FRAME_RATE, WIDTHS
from ...reference.segment.contrast import BANDS, FRAMES, contrast
from ...reference.segment.peak_floor import peak_floor
from ...reference.states import DIASTOLE
from ...reference.stft import DEFAULT
from ..disease.sounds import log_uniform
from ..mixing import decibels_down
from .tracks import UNLABELLED, Labels, Track

EXCERPT_FRAMES, BATCH, BATCHES_AT_ONCE = 512, 16, 32
USES = 3
"""An excerpt costs as much to make as to learn from, so it goes into this many batches."""

FRACTIONS = {
    "clean": 0.19,
    "heard": 0.16,
    "low_rate": 0.05,
    "diseased": 0.06,
    "retimed": 0.29,
    "fast": 0.08,
    "plain": 0.045,
    "plain_heard": 0.02,
    "plain_fast": 0.02,
    "sick": 0.17,
    "simple": 0.03,
    "clips": 0.055,
    "chests": 0.08,
    "synthetic_noise": 0.075,
    "hard_negatives": 0.04,
    # White noise often hides a heart here, so it must often be heard without one.
    "white": 0.015,
}
"""The excerpts come from each kind of pool in these proportions."""

_FLOORS = (2 ** FLOORS[:BANDS]).astype(np.float32)
_OCTAVES = np.linspace(-1, 1, BANDS)
_CENTRES_HZ = (EDGES[:BANDS] + (WIDTHS[:BANDS] - 1) / 2) * RATE / DEFAULT.size()


class Examples:
    def __init__(self, pools: Mapping[str, Sequence[Track]], rng: np.random.Generator) -> None:
        self._rng, (self._white,) = rng, pools["white"]
        noises = [name for name in pools if name.endswith(("clips", "chests", "noise"))]
        self._noises = [track for name in noises for track in pools[name]]
        self._chests = [pool for name, pool in pools.items() if name.endswith("chests")]
        self._tracks = [track for pool in pools.values() for track in pool]
        kinds = np.array([name.rpartition("/")[2] for name in pools])
        sizes = np.array([len(pool) for pool in pools.values()])
        # A small collection counts for more than its size, since it is another kind of recording.
        within = sizes**0.5 / ((kinds[:, None] == kinds) @ sizes**0.5)
        fractions = np.repeat([FRACTIONS[kind] for kind in kinds] * within / sizes, sizes)
        self._fractions = fractions / fractions.sum()
        # The cosine between two sounds in a band, which is nearer to 0 the wider the band is.
        phases = rng.uniform(0, 2 * np.pi, (8 * EXCERPT_FRAMES, BANDS))
        self._cosines = (np.cos(phases) / np.sqrt((1 + WIDTHS[:BANDS]) / 2)).astype(np.float32)

    def batches(self) -> Iterator[tuple[Singles, Labels]]:
        """Features by (value, step, excerpt), with labels by (step, excerpt)."""
        while True:
            chosen = self._rng.choice(len(self._tracks), BATCH * BATCHES_AT_ONCE, p=self._fractions)
            powers, labels = zip(*(self._excerpt(self._tracks[i]) for i in chosen), strict=True)
            features = contrast(peak_floor(np.log2(np.stack(powers, axis=1)))).swapaxes(0, 1)
            features = np.ascontiguousarray(features, np.float32)
            steps = np.stack(labels)[:, FRAMES - 1 :: FRAMES]
            for _ in range(USES):
                for part in self._rng.permutation(len(chosen)).reshape(-1, BATCH):
                    yield (
                        np.ascontiguousarray(features[part].T),
                        np.ascontiguousarray(steps[part].T),
                    )

    def _excerpt(self, track: Track) -> tuple[Singles, Labels]:
        rng = self._rng
        frames = self._warped(track)
        powers, labels = track.powers[frames], track.labels[frames]
        heart = bool(labels.any())
        if rng.random() < 0.07:
            powers = self._gated(powers)
        if rng.random() < 0.25:
            powers = self._like(powers, self._chest() if heart else self._any_track())
        elif rng.random() < 0.55:
            powers = self._coloured(powers, muffled=not heart and rng.random() < 0.4)
        if heart and rng.random() < 0.25:
            powers = self._mixed(powers, self._piece(self._chest()), rng.uniform(-8, 16))
        if rng.random() < 0.3:
            snr_db = rng.uniform(-6, 10) if heart and rng.random() < 0.7 else rng.uniform(10, 50)
            white = self._piece(self._white)
            powers = self._mixed(
                powers, self._coloured(white) if rng.random() < 0.2 else white, snr_db
            )
        if rng.random() < 0.1:
            powers = self._mixed(powers, self._noise(), rng.uniform(0, 25))
        if rng.random() < 0.2:
            bursts = rng.integers(1, 6)
            noise = self._noise() if rng.random() < 0.8 else self._piece(self._white)
            for span in (self._span(0.03, 1.5 / bursts) for _ in range(bursts)):
                powers[span] += noise[span] * log_uniform((0.3, 100), rng)
        if rng.random() < 0.05:
            span = self._span(1.5, 4)
            powers[span], labels[span] = self._noise()[span] * log_uniform((0.1, 100), rng), 0
        if rng.random() < 0.08:
            powers[self._span(1, 5)] *= log_uniform((0.03, 50), rng)
        if rng.random() < 0.03:
            powers[self._span(0.03, 0.25)] = 0
        return np.maximum(powers * np.float32(2 ** rng.uniform(15, 34)), _FLOORS), labels

    def _warped(self, track: Track) -> Ints:
        """Frames to read around a labelled one: at another pace, perhaps with uneven diastoles."""
        rng, labels = self._rng, track.labels
        dwell = np.full(len(labels), np.exp(rng.normal(0, 0.12)) if rng.random() < 0.6 else 1.0)
        if rng.random() < 0.2:
            resting = labels == DIASTOLE
            beat = np.cumsum(np.diff(resting, prepend=False))
            stretch = np.exp(rng.normal(rng.uniform(-0.1, 0.7), rng.uniform(0, 0.4), beat[-1] + 1))
            dwell[resting] *= stretch[beat[resting]].clip(min=0.7)
        ends = np.cumsum(dwell)
        labelled = ends[labels != UNLABELLED]
        start = labelled[rng.integers(len(labelled))] - EXCERPT_FRAMES / 2
        start = max(min(start, ends[-1] - EXCERPT_FRAMES), 0)
        times = (start + np.arange(EXCERPT_FRAMES) + 0.5) % ends[-1]
        return np.asarray(np.searchsorted(ends, times))

    def _gated(self, powers: Singles) -> Singles:
        """With the quiet frames turned down, as in a recording that was cleaned for teaching."""
        totals = powers.sum(axis=1, keepdims=True) + 1e-20
        threshold = np.quantile(totals, self._rng.uniform(0.3, 0.7))
        gains = np.minimum(totals / threshold, 1) ** log_uniform((1, 12), self._rng)
        return np.asarray(powers * gains.clip(min=1e-12), np.float32)

    def _coloured(self, powers: Singles, muffled: bool = False) -> Singles:
        """Through another stethoscope, or if `muffled` through a chest, at the same power."""
        tilt, bow, *ripple = self._rng.standard_normal(2 + BANDS)
        curve = (1.3 * tilt - 4 * muffled) * _OCTAVES + bow * _OCTAVES**2 + 0.3 * np.array(ripple)
        if self._rng.random() < 0.12:
            corner_hz, order = log_uniform((50, 200), self._rng), self._rng.uniform(1, 3)
            curve -= np.log2(1 + (corner_hz / _CENTRES_HZ) ** (2 * order))
        means, gains = powers.mean(axis=0) + 1e-20, np.exp2(curve)
        return np.asarray(powers * (gains * means.sum() / (gains @ means)).astype(np.float32))

    def _like(self, powers: Singles, other: Track) -> Singles:
        """With the mean spectrum of `other`. Each collection has its own stethoscope, and the
        network must not learn to tell a heart from a back by that."""
        gains = ((other.powers.mean(axis=0) + 1e-9) / (powers.mean(axis=0) + 1e-9)).clip(1e-3, 1e3)
        return np.asarray(powers * gains / (gains @ powers.mean(axis=0) + 1e-20), np.float32)

    def _mixed(self, powers: Singles, noise: Singles, snr_db: float) -> Singles:
        noise = noise * decibels_down(2 * snr_db)
        cosines = self._cosines[self._rng.integers(7 * EXCERPT_FRAMES) :][:EXCERPT_FRAMES]
        return np.asarray(powers + noise + 1.9 * np.sqrt(powers * noise) * cosines)

    def _piece(self, track: Track) -> Singles:
        frames = self._rng.integers(len(track.powers)) + np.arange(EXCERPT_FRAMES)
        return track.powers.take(frames, axis=0, mode="wrap")

    def _any_track(self) -> Track:
        return self._tracks[self._rng.integers(len(self._tracks))]

    def _chest(self) -> Track:
        """A chest without a heart, from any collection alike. If there is none, any other noise."""
        pool = self._chests[self._rng.integers(len(self._chests))] if self._chests else self._noises
        return pool[int(self._rng.integers(len(pool)))]

    def _noise(self) -> Singles:
        track = self._noises[self._rng.integers(len(self._noises))]
        return self._coloured(self._piece(track), muffled=self._rng.random() < 0.4)

    def _span(self, shortest_s: float, longest_s: float) -> slice:
        length = round(self._rng.uniform(shortest_s, longest_s) * FRAME_RATE)
        start = int(self._rng.integers(-length // 2, EXCERPT_FRAMES - length // 2))
        return slice(max(start, 0), start + length)
