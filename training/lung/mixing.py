"""The lungs and hearts of a data set, and their sum as it is scored."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...reference.arrays import Floats, Samples
from ..dataset import Recording
from ..masks.examples import LEAST_S, usable
from ..mixing import fit_16_bits, headroom
from ..recipe import NotEnoughData

LEVEL = 1000.0
"""The RMS of the lung sound in a mixture, in counts, unless that would clip."""

BREATH_BAND_HZ = (200, 800)
"""Breath is heard in this band, although rumble below it may hold most of a recording's energy."""


@dataclass(frozen=True)
class Mixture:
    """`samples` are the sum of `lung` and `heart`, which are in counts."""

    samples: Samples
    lung: Floats
    heart: Floats

    @classmethod
    def of(cls, lung: Floats, heart: Floats) -> "Mixture":
        gain = LEVEL * headroom(LEVEL * (lung + heart))
        return cls(fit_16_bits(gain * (lung + heart)), gain * lung, gain * heart)


@dataclass(frozen=True)
class Sources:
    """The hearts are those that are not labelled as of poor quality."""

    lungs: list[Recording]
    hearts: list[Recording]

    @classmethod
    def among(cls, recordings: Sequence[Recording]) -> "Sources":
        lungs = [r for r in recordings if r.kind == "lung" and usable(r)]
        if not lungs:
            raise NotEnoughData(f"needs a recording of kind 'lung', at least {LEAST_S} s long")
        hearts = [r for r in recordings if r.kind == "heart" and r.labels.get("quality") != "poor"]
        if not (hearts := [heart for heart in hearts if usable(heart)]):
            raise NotEnoughData(f"needs a heart that is not poor, at least {LEAST_S} s long")
        return cls(lungs, hearts)
