"""A recording as it was saved, which can be read in blocks any number of times."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np
import soxr

from ..common.errors import StethosError
from ..reference.arrays import Floats

LOWEST_RATE, HIGHEST_RATE = 200, 1_000_000
MOST_CHANNELS = 32
MOST_HOURS = 24
BLOCK = 1 << 15
"""Frames held at a time."""

_SURVEYED = 64


@dataclass(frozen=True)
class Origin:
    """`blocks()` gives frames by channels, with full scale at 1.

    `subtype` is libsndfile's name for the sample format. `gain` is any scaling that decoding had to
    choose. `notes` tell the user of such choices and of damage, and may grow during a reading.
    `labels` are the channels' names, if the file gives any. `parts` are other files that it reads.
    If only one channel of a file is opened, `first` is its number. With `in_range`, every sample is
    known to lie from -1 to below 1, so a long file need not be searched for others.
    """

    name: str
    rate: float
    channels: int
    blocks: Callable[[], Iterator[Floats]]
    subtype: str = "PCM_16"
    path: Path | None = None
    gain: float = 1.0
    notes: list[str] = field(default_factory=list)
    labels: tuple[str, ...] = ()
    parts: tuple[Path, ...] = ()
    first: int = 1
    in_range: bool = False

    def __post_init__(self) -> None:
        check_rate(self.name, self.rate)
        if self.channels > MOST_CHANNELS:
            raise StethosError(
                f"{self.name}: has {self.channels} channels; the limit is {MOST_CHANNELS}"
            )

    def check_length(self, frames: int) -> None:
        if frames > MOST_HOURS * 3600 * self.rate:
            raise StethosError(f"{self.name}: lasts longer than the limit of {MOST_HOURS} hours")

    def note_damage(self, frames: int) -> None:
        note = f"cut short or damaged: only {frames / self.rate:.2f} s can be read"
        if note not in self.notes:
            self.notes.append(note)

    def ignore_rate(self, rate: float | None) -> "Origin":
        """Note that the user's `rate` is not used, since this recording states its own."""
        if rate not in (None, self.rate):
            self.notes.append(
                f"--rate is ignored: the file states {self.rate:g} Hz; --true-rate overrules that"
            )
        return self

    def survey(self) -> Floats:
        """The first block that is not silent."""
        heard = (block for block in islice(self.blocks(), _SURVEYED) if np.ptp(block, axis=0).any())
        return next(heard, np.zeros((1, self.channels)))

    def channel(self, number: int) -> Iterator[Floats]:
        """The blocks of one channel, counted from 1."""
        frames = 0
        for block in self.blocks():
            values = np.ascontiguousarray(block[:, number - self.first])
            if not self.in_range and not -1e30 < values.min() <= values.max() < 1e30:
                raise StethosError(f"{self.name}: holds NaN or infinite samples")
            frames += len(values)
            self.check_length(frames)
            yield values


def check_rate(name: str, rate: float) -> None:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise StethosError(
            f"{name}: a sample rate of {rate:g} Hz is outside the limits,"
            f" {LOWEST_RATE:,} to {HIGHEST_RATE:,} Hz"
        )


def in_blocks(values: np.ndarray, scale: float, size: int = BLOCK) -> Iterator[Floats]:
    """`values` times `scale`, without ever holding all of them as floats."""
    for start in range(0, len(values), size):
        yield values[start : start + size].astype(np.float64) * scale


def resampled(blocks: Iterable[Floats], rate: float, new_rate: float) -> Iterator[Floats]:
    """One channel at another rate, with no delay. At the same rate it passes unchanged."""
    if rate == new_rate:
        yield from blocks
        return
    stream, rest = soxr.ResampleStream(rate, new_rate, 1, "float64"), None
    for block in blocks:
        if rest is None:
            # The filter sees zeros beyond the ends, where an offset would ring like a step.
            rest = np.median(block)
        yield stream.resample_chunk(block - rest) + rest
    if rest is not None:
        yield stream.resample_chunk(np.empty(0), last=True) + rest
