"""A recording as the input of a user's function, and that function's output as a file."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._audio.origin import LOWEST_RATE, resampled
from ._audio.output import check_output, write_audio, write_samples
from ._audio.recording import Audio
from .board_sim.own_c.samples import SAMPLE_TYPES, SampleType
from .common.errors import StethosError
from .common.files import check_writable, replacing
from .reference import FULL_SCALE, RATE
from .reference.arrays import Floats

TABLES = (".csv", ".npy")
"""The endings of files that get the values just as the function gave them."""

MOST_LOST = 0.05
"""A warning is given if the rate cannot hold more than this share of a recording's energy."""

_MOST_DECIMATION = 256


class _Energy:
    """The mean and the variance of the blocks that pass through `of`."""

    def __init__(self) -> None:
        self._count, self._sum, self._squares = 0, 0.0, 0.0

    def of(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        for block in blocks:
            self._count += len(block)
            self._sum += float(block.sum())
            self._squares += float(block @ block)
            yield block

    @property
    def mean(self) -> float:
        return self._sum / max(self._count, 1)

    @property
    def variance(self) -> float:
        return self._squares / max(self._count, 1) - self.mean**2


def function_input(audio: Audio, rate: int, kind: SampleType) -> tuple[NDArray[Any], list[str]]:
    """The recording's own samples at `rate`, and a warning if that rate loses much of them."""
    as_read = kind.encode(audio.samples / FULL_SCALE)
    is_as_read = rate == RATE and kind == SAMPLE_TYPES["int16"]
    if is_as_read and audio.rate <= RATE:
        return as_read, []
    before, after = _Energy(), _Energy()
    try:
        source = before.of(audio._origin.channel(audio.channel))
        values = np.concatenate(list(after.of(resampled(source, audio.rate, rate))))
    except StethosError:
        if is_as_read:  # An `Audio` outlives its file.
            return as_read, []
        raise
    if not len(values):
        values = np.zeros(1)
    if audio._gain != 1:
        values = (values - after.mean) * audio._gain
    warnings = []
    if rate < audio.rate and after.variance < (1 - MOST_LOST) * before.variance - 1e-12:
        warnings.append(
            f"{audio.name}: {1 - after.variance / before.variance:.0%} of its energy is above"
            f" {rate / 2:g} Hz, which samples at {rate} Hz cannot hold; --input-rate sets the rate"
        )
    return as_read if is_as_read else kind.encode(values), warnings


def output_warnings(name: str, taken: NDArray[Any], given: NDArray[Any]) -> list[str]:
    """Code that was never set up is usually cheaper than it should be, and its output shows it."""
    if not np.isfinite(given).all():
        return [f"{name} gave NaN or infinity, so its cycles may not be those of real sound"]
    if taken.any() and not given.any():
        what = "only zeros" if len(given) else "no values"
        return [
            f"{name} gave {what}. If a function must set it up first, name that with --init."
            " Its input must be its first parameter, and its output the second"
        ]
    return []


def check_function_output(path: Path, audio: Audio, code: Iterable[Path]) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the inputs."""
    check_writable(path, [*code, *filter(None, [audio._origin.path, *audio._origin.parts])])
    if path.suffix.lower() not in TABLES:
        try:
            check_output(path, audio)
        except StethosError as error:
            raise StethosError(f"{error}. Values may also go to {' or '.join(TABLES)}") from error


def write_function_output(
    path: Path, values: NDArray[Any], kind: SampleType, audio: Audio, rate: int, block: int
) -> None:
    """Write what a function gave for `audio`, which it took in blocks at `rate`."""
    if path.suffix.lower() in TABLES:
        with replacing(path) as temporary, temporary.open("wb") as stream:
            if path.suffix.lower() == ".npy":
                np.save(stream, values)
            else:
                np.savetxt(stream, values, "%.9g" if values.dtype.kind == "f" else "%d")
        return
    if not np.isfinite(values).all():
        raise StethosError(f"{path}: the function gave NaN or infinity; write .csv or .npy to see")
    counts, is_16_bits = kind.decode(values) * FULL_SCALE, kind == SAMPLE_TYPES["int16"]
    own_rate = _output_rate(path, len(values), audio.duration_s * rate, block) * rate
    if own_rate == rate == RATE and is_16_bits:
        write_audio(path, audio, counts)
    elif own_rate < LOWEST_RATE:
        raise StethosError(f"{path}: {float(own_rate):g} values a second are no audio; write .csv")
    else:
        layout = Audio.from_array(np.zeros(1, np.int16 if is_16_bits else float), float(own_rate))
        write_samples(path, layout, counts / audio._gain)


def _output_rate(path: Path, given: int, taken: float, block: int) -> Fraction:
    """The simplest ratio of values to samples that fits, but for what the function holds back."""
    for most in range(1, _MOST_DECIMATION + 1):
        ratio = Fraction(given / taken).limit_denominator(most)
        if ratio and abs(given - ratio * taken) <= max(ratio * min(block, taken / 50), 2):
            return ratio
    raise StethosError(f"{path}: the function's {given:,} values are no audio; write .csv or .npy")
