"""What the whole numbers of a dump mean: how many bits they have, and whether a sign."""

import math
from dataclasses import dataclass

import numpy as np

from ..common.errors import StethosError
from ..reference.arrays import Floats
from .encodings import SURVEYED, Encoding, better_encoding, is_rough
from .gaps import marked_as_lost
from .signs import Range, check_wrapping, wraps, wrong_sign


@dataclass(frozen=True)
class _Mending:
    """The range of a channel whose sign is wrong, and of one whose peaks wrap around."""

    wrong_sign: Range | None
    wraps: Range | None

    def apply(self, values: Floats) -> None:
        if self.wrong_sign:
            values[:] = self.wrong_sign.other_sign(values)
        if self.wraps:
            turns = np.unwrap(values, period=self.wraps.span) - values
            values += turns - np.quantile(turns, 0.5, method="lower")


@dataclass(frozen=True)
class Counts:
    """How a dump's numbers become samples. There is no `full_scale` unless they are counts."""

    full_scale: int | None = None
    unsigned: bool = False
    mendings: tuple[_Mending, ...] = ()

    @property
    def subtype(self) -> str:
        return "PCM_16" if self.full_scale and self.full_scale <= 1 << 15 else "FLOAT"

    @property
    def gain(self) -> float:
        return (1 << 15) / self.full_scale if self.full_scale else 1.0

    def to_samples(self, numbers: Floats) -> Floats:
        """Frames by channels, centred on 0 and with full scale at 1. `numbers` are overwritten."""
        for mending, values in zip(self.mendings, numbers.T, strict=False):
            mending.apply(values)
        numbers /= self.full_scale or 1
        if self.unsigned:
            numbers -= 1
            for values in numbers.T:
                values[marked_as_lost(values, -1)] = 0
        return numbers


def counts_of(name: str, samples: Floats, notes: list[str]) -> Counts:
    """What these frames by channels mean. They are overwritten."""
    if (samples % 1).any():
        return Counts()
    _check_bytes(name, samples)
    mendings = tuple(_mend(values, notes) for values in samples.T)
    check_wrapping(name, samples)
    lowest, highest = samples.min(), samples.max()
    unsigned = lowest >= 0 and highest > 0
    needed = int(highest).bit_length() if unsigned else int(max(highest, -lowest - 1)).bit_length()
    sizes = (8, 10, 12, 16, 24, 32) if unsigned else (16, 24, 32)
    bits = next((size for size in sizes if size >= needed + (not unsigned)), None)
    if bits is None:
        return Counts(mendings=mendings)
    full_scale = 1 << (bits - 1)
    if unsigned or bits != 16:
        kind = (
            f"unsigned {bits}-bit counts about {full_scale}" if unsigned else f"{bits}-bit counts"
        )
        notes.append(f"read as {kind}: a gain of {20 * math.log10(2) * (16 - bits):+.1f} dB")
    return Counts(full_scale, bool(unsigned), mendings)


def _mend(values: Floats, notes: list[str]) -> _Mending:
    """Put a wrong sign right, and undo wrapping if every wrap can be followed."""
    if sign := wrong_sign(values):
        values[:] = sign.other_sign(values)
        notes += [sign.mistake] * (sign.mistake not in notes)
    if found := wraps(values):
        whole = np.unwrap(values, period=found.span)
        turns = whole - values
        if np.mean(turns == np.median(turns)) > 0.5 and turns[-1] == np.median(turns) == 0:
            values[:] = whole
            notes.append(
                "the loud samples were cut to too few bits and wrap around; they are mended"
            )
            return _Mending(sign, found)
    return _Mending(sign, None)


def _check_bytes(name: str, samples: Floats) -> None:
    """Refuse numbers that are the bytes or halves of samples, or have their bytes swapped."""
    values = samples[:SURVEYED]
    size = next((n for n in (1, 2) if np.ptp(values) < 256**n > np.abs(values).max()), None)
    if size is None or samples.shape[1] > 1 or not is_rough(values):
        return
    stated = Encoding("s", size)
    if found := better_encoding(stated.encode(values / 2.0 ** (8 * size - 1)), stated):
        raise StethosError(
            f"{name}: the numbers are {8 * size}-bit words of {found} data, and not samples;"
            " print each sample whole, with its bytes in order"
        )
