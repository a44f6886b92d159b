"""Recordings: read from files or taken from arrays, and brought to the firmware's format."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import StethosError
from ..common.files import PathLike
from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Floats, Samples
from .channels import Preference, best_channel, channel_warnings, named_channel
from .files import open_origin
from .levels import Faults, fit
from .likeness import Waveform
from .origin import Origin, in_blocks, resampled


@dataclass(frozen=True, eq=False)
class Audio:
    """One channel of a recording, as `read_audio` or `from_array` gives it."""

    name: str
    """The file's name as it was given, or the array's."""
    samples: Samples = field(repr=False)
    """The sound as int16 at 4 kHz."""
    rate: float
    """The source's sample rate in Hz. If its pace was uneven, this is its fastest."""
    frames: int
    """The source's length in samples at that rate, with those that were lost."""
    channel: int
    """The channel that was taken, counted from 1."""
    gain_db: float
    """The gain that fitted the source to 16 bits."""
    warnings: tuple[str, ...]
    """What reading chose, corrected or found wrong."""
    _origin: Origin = field(repr=False)
    _gain: float = field(repr=False)
    _gaps: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """The start and the end of each, in seconds."""
    _total: float = field(default=0.0, repr=False)
    """Of the source's samples, which shows whether a second reading gives the same."""

    @property
    def duration_s(self) -> float:
        """The recording's length."""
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
    true_rate: float | None = None,
    prefer: Preference = "heart",
) -> Audio:
    """Read a sound file, a laboratory's file, raw PCM or a dump in text; `-` is standard input.

    `channel` is a number from 1, a name, `left` or `right`. By default it is the one that is most
    like the sound that you `prefer`, which is `heart` or `breath`. `rate` is for files that state
    none, and `true_rate` overrules what a file states. `encoding` is that of raw PCM, `s16le` by
    default.
    """
    if prefer not in get_args(Preference):
        raise StethosError(f"prefer must be 'heart' or 'breath', and not {prefer!r}")
    origin = open_origin(os.fspath(path), rate, encoding, true_rate, channel, prefer)
    return audio_of(origin, channel, prefer=prefer)


def as_audio(source: Source, prefer: Preference = "heart") -> Audio:
    return source if isinstance(source, Audio) else read_audio(source, prefer=prefer)


def audio_of(
    origin: Origin,
    wanted: int | str | None,
    resample: Callable[[Iterator[Floats], float, float], Iterator[Floats]] = resampled,
    prefer: Preference = "heart",
) -> Audio:
    """The `wanted` channel of `origin`, or else its best, brought to 4 kHz by `resample`."""
    channel = best_channel(origin, prefer) if wanted is None else named_channel(origin, wanted)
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
    warnings += channel_warnings(origin, channel, was_named=wanted is not None)
    warnings += filter(None, [Waveform.of(samples).warning])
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
