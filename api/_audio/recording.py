"""Recordings: read from files or taken from arrays, and brought to the firmware's format."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import StethosError
from ..common.files import PathLike
from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Floats, Samples
from .channels import best_channel, channel_warning, named_channel
from .files import open_origin
from .levels import Faults, fit
from .origin import Origin, in_blocks, resampled


@dataclass(frozen=True, eq=False)
class Audio:
    """One channel as int16 `samples` at 4 kHz.

    Made by `read_audio` or `from_array`. The other fields describe the source and what was done
    to it: its `rate` and length in `frames`, the `channel` taken (from 1), and any gain.
    """

    name: str
    samples: Samples = field(repr=False)
    rate: float
    frames: int
    channel: int
    gain_db: float
    warnings: tuple[str, ...]
    _origin: Origin = field(repr=False)
    _gain: float = field(repr=False)
    _gaps: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """The start and the end of each, in seconds."""
    _total: float = field(default=0.0, repr=False)
    """Of the source's samples, which shows whether a second reading gives the same."""

    @property
    def duration_s(self) -> float:
        return self.frames / self.rate

    @classmethod
    def from_array(
        cls,
        values: ArrayLike,
        rate: float = RATE,
        name: str = "array",
        *,
        channel: int | str | None = None,
    ) -> "Audio":
        """From integer counts, or floats with full scale at 1: a row, or frames by channels."""
        array = np.asarray(values)
        if array.ndim not in (1, 2) or array.size == 0 or array.dtype.kind not in "iuf":
            raise StethosError(f"{name}: needs at least one sample, in one or two dimensions")
        frames = array.reshape(len(array), -1)
        scale, subtype = (1, "FLOAT") if array.dtype.kind == "f" else (1 / FULL_SCALE, "PCM_16")
        origin = Origin(name, rate, frames.shape[1], lambda: in_blocks(frames, scale), subtype)
        return audio_of(origin, channel)

    def to_json(self) -> dict[str, Any]:
        """What reading did, as the commands report it."""
        return {"channel": self.channel, "gain_db": self.gain_db, "warnings": list(self.warnings)}


Source = Audio | PathLike


def read_audio(
    path: PathLike,
    *,
    channel: int | str | None = None,
    rate: float | None = None,
    encoding: str | None = None,
) -> Audio:
    """Read a sound file, raw PCM or a dump in text; `-` is standard input.

    `channel` counts from 1, or is `left` or `right`; by default it is the one most like a heart.
    `rate` is for files that state none. `encoding` is that of raw PCM, `s16le` by default.
    """
    return audio_of(open_origin(os.fspath(path), rate, encoding), channel)


def as_audio(source: Source) -> Audio:
    return source if isinstance(source, Audio) else read_audio(source)


def audio_of(
    origin: Origin,
    wanted: int | str | None,
    resample: Callable[[Iterator[Floats], float, float], Iterator[Floats]] = resampled,
) -> Audio:
    """The `wanted` channel of `origin`, or else its best, brought to 4 kHz by `resample`."""
    channel = best_channel(origin) if wanted is None else named_channel(origin, wanted)
    faults = Faults(origin.rate)
    stream = resample(faults.watch(origin.channel(channel)), origin.rate, RATE)
    blocks = [block.astype(np.float32) for block in stream if len(block)]
    if not faults.frames:
        raise StethosError(f"{origin.name}: holds no samples")
    blocks = blocks or [np.zeros(1, np.float32)]
    offset, gain = fit(blocks, max(faults.highest, -faults.lowest))

    samples = np.empty(sum(map(len, blocks)), np.int16)
    end = len(samples)
    while blocks:
        counts = np.rint((blocks.pop() - offset) * (gain * FULL_SCALE))
        samples[end - len(counts) : end] = counts.clip(-FULL_SCALE, FULL_SCALE - 1)
        end -= len(counts)

    warnings = [*origin.notes, *faults.warnings()]
    if wanted is None and origin.channels > 1:
        warnings.append(channel_warning(origin, channel))
    if origin.rate < RATE / 2:
        warnings.append(
            f"at {origin.rate:g} Hz there is no sound above {origin.rate / 2:g} Hz,"
            " which makes results less sure"
        )
    if gain != 1:
        warnings.append(gain_warning(gain))
    return Audio(
        name=origin.name,
        samples=samples,
        rate=origin.rate,
        frames=faults.frames,
        channel=channel,
        gain_db=decibels(gain * origin.gain),
        warnings=tuple(warnings),
        _origin=origin,
        _gain=gain,
        _gaps=tuple((start / origin.rate, (start + n) / origin.rate) for start, n in faults.gaps()),
        _total=faults.total,
    )


def gain_warning(gain: float) -> str:
    cause = "very quiet" if gain > 1 else "beyond full scale"
    return f"{cause}: a gain of {decibels(gain):+} dB is applied"


def decibels(gain: float) -> float:
    return round(20 * math.log10(gain), 1)
