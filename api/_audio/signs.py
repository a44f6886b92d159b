"""Samples that leap from one end of their range to the other: a wrong sign, or too few bits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..common.errors import StethosError
from ..reference.arrays import Floats, Ints

_LEAP = 0.75
"""As a share of the range. No body's sound moves so far in one sample."""

_FEWEST_VALUES = 8
_FEWEST_WRAPS = 8
_MANY_WRAPS = 0.005
"""As a share of the samples. With so many, the sound wraps too fast to be followed."""


@dataclass(frozen=True)
class Range:
    """What some number of bits can hold: `span` wide, from 0 or else centred on it."""

    span: float
    signed: bool

    @classmethod
    def of(cls, values: Floats) -> "Range":
        lowest, highest = float(values.min()), float(values.max())
        reach = max(highest, float(np.nextafter(-lowest, 0)))
        return cls(2.0 ** (math.frexp(reach)[1] + (lowest < 0)), lowest < 0)

    def leaps(self, values: Floats) -> Ints:
        """The samples after which the next is at the other end."""
        return np.flatnonzero(np.abs(np.diff(values)) > _LEAP * self.span)

    def other_sign(self, values: Floats) -> Floats:
        """`values` as their bits read with the other sign, centred on 0."""
        if self.signed:
            return values + np.where(values < 0, self.span, -self.span) / 2
        return values - self.span * (values >= self.span / 2)

    @property
    def mistake(self) -> str:
        meant, stored = ("unsigned", "signed") if self.signed else ("signed", "unsigned")
        return f"{meant} samples were written as {stored} ones; they are read as {meant}"


def wrong_sign(values: Floats) -> Range | None:
    """The range of one channel, if its leaps go away when it is read with the other sign."""
    found, heard = Range.of(values), values[values != 0]
    leaps = len(found.leaps(heard))
    if leaps < 2 or len(np.unique(heard)) < _FEWEST_VALUES:
        return None
    mended = found.other_sign(heard)
    fewer = 10 * len(found.leaps(mended)) < leaps
    # A loud square wave leaps too, but it does not rest at the ends of the range.
    rests = np.median(np.abs(mended)) < found.span / 8 or not found.signed
    return found if fewer and rests and not _is_flat_topped(heard) else None


def _is_flat_topped(values: Floats) -> bool:
    return bool(np.mean((values == values.min()) | (values == values.max())) > 0.9)


def sign_mender(survey: Floats, notes: list[str]) -> Callable[[Floats], Floats]:
    """A function that puts right, in a block, each channel whose sign is wrong in `survey`."""
    wrong = {n: found for n, values in enumerate(survey.T) if (found := wrong_sign(values))}
    # An integer's sign can only be mistaken at its own width, which is full scale if it is signed.
    wrong = {n: found for n, found in wrong.items() if not found.signed or found.span == 2}
    notes += [found.mistake for found in wrong.values()][:1]

    def mended(block: Floats) -> Floats:
        for number, found in wrong.items():
            block[:, number] = found.other_sign(block[:, number])
        return block

    return mended


def wraps(values: Floats) -> Range | None:
    """The range of one channel, if its peaks run off one end and come back at the other."""
    found = Range.of(values)
    leaps = found.leaps(values[1:-1]) + 1
    at_rails = int(np.sum((values == values.min()) | (values == values.max())))
    if len(leaps) < max(_FEWEST_WRAPS, at_rails):
        return None
    steps = np.diff(values)
    before, across = steps[leaps - 1], steps[leaps]
    # The sound was moving towards the end that it left by, and no faster than a sound does.
    onward = (np.sign(before) == -np.sign(across)) & (np.abs(before) < found.span / 2)
    calm = np.median(np.abs(steps)) < found.span / 8
    moving = np.median(np.abs(before)) > found.span / 1000
    many = len(leaps) > _MANY_WRAPS * len(values) and np.mean(np.diff(leaps) == 1) < 0.5
    return found if calm and moving and (many or onward.mean() > 0.8) else None


def check_wrapping(name: str, survey: Floats) -> None:
    """Refuse a recording in which every channel that varies wraps around."""
    varying = [values for values in survey.T if np.ptp(values)]
    if varying and all(map(wraps, varying)):
        raise StethosError(
            f"{name}: the loud samples wrap around, so they were cut to too few bits;"
            " keep their full width, or shift them down first"
        )
