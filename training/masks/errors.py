"""The error that masks leave in an example, as a fraction of the wanted sound's energy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from ...reference.arrays import Floats, Ints, Singles
from ...reference.dc import remove_dc
from ...reference.stft import frames, hann
from ..trainer import load_jax
from .examples import Example


class Terms(NamedTuple):
    """In each frame, masks m leave an error of `noise` + the sum of `power` m^2 - 2 `shared` m.

    `protected` is how the example's protected sound is spread over the frames and bands.
    """

    power: Singles
    shared: Singles
    protected: Singles
    noise: Singles

    def error(self, masks: Any) -> Any:
        """The error that the masks leave in each example of a batch."""
        taken = masks * (self.power * masks - 2 * self.shared)
        return self.noise.sum(axis=1) + taken.sum(axis=(1, 2))

    def lost(self, masks: Any) -> Any:
        """The fraction of each example's protected sound that the masks remove."""
        return (self.protected * masks).sum(axis=(1, 2))


def waveforms(example: Example) -> Singles:
    """The sound without DC, and what should be removed, both over the wanted sound's RMS."""
    x = example.samples.astype(np.float64)
    both = np.stack([remove_dc(x), x - example.wanted]) / max(example.wanted.std(), 1)
    return both.astype(np.float32)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A stage's Hann-windowed frames, and the band of each of the first bins."""

    window: int
    hop: int
    size: int
    band_of_bin: Ints

    @cached_property
    def _members(self) -> Singles:
        """A row for each masked bin below the highest, with 1 in its band's column."""
        bands = self.band_of_bin[: self.size // 2]
        return np.eye(bands.max() + 1, dtype=np.float32)[bands]

    @cached_property
    def _weights(self) -> Singles:
        """What a bin's power adds to the signal's energy. Most stand for two frequencies."""
        weights = np.full(self.size // 2 + 1, 2 * self.hop / self.size)
        weights[[0, -1]] /= 2
        return np.asarray(weights / np.sum(hann(self.window) ** 2), np.float32)

    def _transform(self, x: Floats | Singles) -> Any:
        singles: Any = x.astype(np.float32)
        framed = frames(singles, self.window, self.hop)
        return scipy.fft.rfft(framed * hann(self.window).astype(np.float32), self.size)

    def _banded(self, first: Any, second: Any) -> Singles:
        products = (first.real * second.real + first.imag * second.imag) * self._weights
        return np.asarray(products[:, : len(self._members)] @ self._members)

    def terms(self, sounds: Singles, protected: Floats | None = None) -> Terms:
        """The error within each frame by itself, for the two rows of `waveforms`. It is quick."""
        given, unwanted = (self._transform(x / len(x) ** 0.5) for x in sounds)
        power = self._banded(given, given)
        spread = np.zeros_like(power)
        if protected is not None and protected.any():
            sound = self._transform(protected / np.linalg.norm(protected))
            spread = self._banded(sound, sound)
        noise = (unwanted.real**2 + unwanted.imag**2) @ self._weights
        return Terms(power, self._banded(given, unwanted), spread, noise)

    def waveform_error(self, sounds: Any, masks: Any) -> Any:
        """The true error of a batch, in which overlapping frames may correct one another."""
        jnp, overlap = load_jax().numpy, self.window // self.hop
        examples, count, _ = masks.shape
        bins = len(self._members)
        angles = 2 * np.pi / self.size * np.outer(np.arange(bins), np.arange(self.window))
        analysis = (np.vstack([np.cos(angles), np.sin(angles)]) * hann(self.window)).astype("f4")
        synthesis = analysis * np.tile(self._weights[:bins], 2)[:, None]
        hops = sounds[:, :, : count * self.hop].reshape(examples, 2, count, self.hop)
        given = jnp.pad(hops[:, 0], [(0, 0), (overlap - 1, 0), (0, 0)])
        framed = jnp.concatenate([given[:, at : at + count] for at in range(overlap)], axis=2)
        parts = (framed @ analysis.T * (masks @ np.tile(self._members.T, 2))) @ synthesis
        whole = count - overlap + 1
        removed = sum(
            part[:, overlap - 1 - at :][:, :whole]
            for at, part in enumerate(jnp.split(parts, overlap, axis=2))
        )
        return ((hops[:, 1, :whole] - removed) ** 2).mean(axis=(1, 2))
