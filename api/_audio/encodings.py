"""How raw samples lie in bytes, and which width and byte order make them a sound."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ..common.errors import StethosError
from ..reference.arrays import Floats, Ints
from .origin import BLOCK, MOST_CHANNELS

SURVEYED = 3 << 15
"""Bytes that are enough to tell."""

_FEWEST = 2048
_NAMES = ("u8", "s8", "u16", "s16", "u24", "s24", "u32", "s32", "f32", "f64")
_ROUGH = 0.8
"""The mean step between samples over their mean deviation. White noise has 1.4, a heart 0.3."""

_CLEARLY_FEWER_BITS = 1.0


@dataclass(frozen=True)
class Encoding:
    """`kind` is `s`igned, `u`nsigned or `f`loat, and `size` a sample's bytes."""

    kind: str
    size: int
    big_endian: bool = False
    channels: int = 1

    @classmethod
    def parse(cls, name: str, text: str) -> "Encoding":
        parts = re.fullmatch(r"([usf]\d+)(le|be)?(?::([1-9]\d*))?", text.lower())
        if not parts or parts[1] not in _NAMES or int(parts[3] or 1) > MOST_CHANNELS:
            raise StethosError(
                f"{name}: unknown encoding {text!r}; use {', '.join(_NAMES)}, then le or"
                f" be, then :N for up to {MOST_CHANNELS} channels, as in s16le:2"
            )
        return cls(parts[1][0], int(parts[1][1:]) // 8, parts[2] == "be", int(parts[3] or 1))

    def __str__(self) -> str:
        order = "" if self.size == 1 else "be" if self.big_endian else "le"
        return f"{self.kind}{8 * self.size}{order}" + f":{self.channels}" * (self.channels > 1)

    @property
    def subtype(self) -> str:
        """libsndfile's name for a format that is as precise."""
        if self.kind == "f":
            return "FLOAT" if self.size == 4 else "DOUBLE"
        return "PCM_S8" if self.size == 1 else f"PCM_{8 * self.size}"

    @property
    def frame_bytes(self) -> int:
        return self.size * self.channels

    def decode(self, data: bytes) -> Floats:
        """The whole frames in `data`, by channels, centred on 0 and with full scale at 1."""
        order, count = "<>"[self.big_endian], len(data) // self.frame_bytes * self.channels
        kind, half = self.kind.replace("s", "i"), 2.0 ** (8 * self.size - 1)
        if self.size == 3:  # Each is read as a word, whose lowest byte belongs to a neighbour.
            padded = data + b"\0" if self.big_endian else b"\0" + data
            stored = np.ndarray(count, f"{order}{kind}4", padded, strides=(3,)) >> 8
        else:
            stored = np.frombuffer(data, f"{order}{kind}{self.size}", count)
        with np.errstate(invalid="ignore"):
            values: Floats = stored.astype(np.float64).reshape(-1, self.channels)
        if self.kind != "f":
            values *= 1 / half
        return values - 1 if self.kind == "u" else values

    def blocks(self, stream: BinaryIO) -> Iterator[Floats]:
        while len(block := self.decode(stream.read(BLOCK * self.frame_bytes))):
            yield block

    def encode(self, values: Floats) -> bytes:
        """Little-endian samples from frames with full scale at 1."""
        if self.kind == "f":
            return values.astype(f"<f{self.size}").tobytes()
        counts = np.round((values + (self.kind == "u")) * 2.0 ** (8 * self.size - 1))
        return counts.astype("<i8").reshape(-1, 1).view(np.uint8)[:, : self.size].tobytes()

    def words(self, data: bytes) -> Ints:
        """Frames by channels of whole samples, each as an unsigned integer."""
        frames = len(data) // self.frame_bytes
        octets = np.frombuffer(data, np.uint8, frames * self.channels * self.size)
        weights = 256 ** np.arange(self.size)[:: -1 if self.big_endian else 1]
        return np.asarray(octets.reshape(frames, self.channels, self.size) @ weights)

    def floats(self, data: bytes) -> Floats | None:
        """Frames by channels, or None if the bytes are not floats that a sound could have."""
        values = self.decode(data)
        with np.errstate(invalid="ignore"):
            sizes = np.abs(values[values != 0])
            sane = len(sizes) and sizes.max() < 2.0**32 and np.median(sizes) > 2.0**-40
        return values if sane else None


DEFAULT = Encoding("s", 2)
STEREO = Encoding("s", 2, channels=2)


def is_rough(values: Floats) -> bool:
    """Whether every channel that varies is more like noise than like a body's sound."""
    steps = np.abs(np.diff(values, axis=0)).sum(axis=0)
    deviations = np.abs(values - values.mean(axis=0)).sum(axis=0)
    return not (steps < _ROUGH * deviations).any()


def holds_pcm(data: bytes) -> bool:
    """Whether some encoding makes `data` a sound, which none does for compressed data."""
    return len(data) >= _FEWEST and any(_is_sound(data, e) for e in _alternatives(DEFAULT))


def better_encoding(data: bytes, stated: Encoding) -> Encoding | None:
    """The encoding that `data` really has, if its width or byte order is not the `stated` one.

    The true one needs the fewest bits for the steps between samples. Signs are not told apart.
    """
    if len(data) < _FEWEST or (stated.kind == "f" and stated.floats(data) is not None):
        return None
    sounds = [each for each in _alternatives(stated) if _is_sound(data, each)]
    if stated == DEFAULT and _is_left_only(data):
        return STEREO
    for each in (each for each in sounds if each.kind == "f"):
        # Integers on a large offset pass for floats too, but only for floats of one sign.
        values = each.floats(data)
        if values is not None and (values.min() < 0 < values.max() or not _is_sound(data, stated)):
            return each
    costs = {each: _bits_per_byte(data, each) for each in sounds if each.kind != "f"}
    best = min(costs, key=costs.__getitem__, default=None)
    if best is None or stated.kind == "f":
        return best
    return best if costs[best] < _bits_per_byte(data, stated) - _CLEARLY_FEWER_BITS else None


def raw_encoding(name: str, data: bytes, given: str | None, notes: list[str]) -> Encoding:
    """The encoding of raw PCM of which `data` is a piece. One that is `given` must fit it."""
    stated = Encoding.parse(name, given) if given else DEFAULT
    found = better_encoding(data, stated)
    if found and given:
        raise StethosError(
            f"{name}: the samples have another width or byte order than {given};"
            f" they read as sound with --encoding {found}"
        )
    if not found and not given and is_stereo(data):
        found = STEREO
    if found:
        notes.append(f"the samples are not {DEFAULT}, and are read as {found}")
    return found or stated


def stray_bytes(data: bytes, encoding: Encoding) -> int:
    """How many bytes stand before the first whole sample, in a stream that was joined midway."""
    if len(data) < _FEWEST:
        return 0
    tries = [data[skipped:] for skipped in range(encoding.size)]
    if encoding.kind == "f":
        return int(np.argmax([encoding.floats(each) is not None for each in tries]))
    costs = [_bits_per_byte(each, encoding) for each in tries]
    return int(np.argmin(costs)) if min(costs) < costs[0] - _CLEARLY_FEWER_BITS else 0


def _alternatives(stated: Encoding) -> list[Encoding]:
    kinds = [("s", 2), ("s", 4), ("s", 3), ("f", 4), ("f", 8)]
    wide = [Encoding(*kind, big, stated.channels) for big in (False, True) for kind in kinds]
    return [*wide, Encoding("u", 1, channels=stated.channels)]


def is_stereo(data: bytes) -> bool:
    """Whether 16-bit samples take turns between two channels that both hold a sound."""
    left, right = _pairs(data)
    if len(data) < _FEWEST or is_rough(left) or is_rough(right):
        return False
    if np.array_equal(left, right):
        return bool(np.mean(np.diff(left) == 0) < 0.5)
    # A tone near half the rate also takes turns, but between opposite signs.
    alike = np.mean((left - left.mean()) * (right - right.mean())) > -0.5 * left.std() * right.std()
    return bool(alike and np.abs(left - right).mean() > 2 * np.abs(np.diff(left)).mean())


def _pairs(data: bytes) -> Floats:
    return np.frombuffer(data, "<i2", len(data) // 4 * 2).reshape(-1, 2).T.astype(np.float64)


def _is_left_only(data: bytes) -> bool:
    """Whether it is one microphone on a stereo bus. On the right, it reads well as 32 bits."""
    left, right = _pairs(data)
    return not np.ptp(right) and not is_rough(left)


def _is_sound(data: bytes, encoding: Encoding) -> bool:
    if encoding.kind == "f":
        values = encoding.floats(data)
        return values is not None and not is_rough(values)
    words = encoding.words(data)
    top = 1 << max(int(words.max()).bit_length() - 1, 0)
    return not (is_rough(words.astype(float)) and is_rough((words ^ top).astype(float)))


def _bits_per_byte(data: bytes, encoding: Encoding) -> float:
    half = 1 << (8 * encoding.size - 1)
    steps = np.abs((np.diff(encoding.words(data), axis=0) + half) % (2 * half) - half)
    used = int(np.bitwise_or.reduce(steps, axis=None))
    bits = np.log2(1 + steps / max(used & -used, 1)).mean(axis=0)
    return float(bits.mean() / encoding.size)
