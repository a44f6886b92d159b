"""Scores the heart rate and the rhythm on real hearts that are played to another time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import soxr

from ..._segments import Segmentation
from ...reference import RATE
from ...reference.arrays import Floats, Samples
from ..dataset import Recording
from ..mixing import fit_16_bits
from ..recipe import Context
from ..scoring import fraction
from .rhythms import can_be_retimed, load_rhythms, retimed, whole_cycles
from .tracks import by_collection

Item = TypeVar("Item")

MOST_TRIALS = 200
"""Each kind of rhythm, and the high rates, are tried twice for each heart, up to this often."""

FAST, FAST_BPM = "220_to_280_bpm", (220, 280)

_Sound = tuple[str, Samples, Floats]
"""A sound's group, its samples, and its true periods in seconds."""


@dataclass(frozen=True)
class RateTrial:
    method: str
    collection: str
    group: str
    periods_s: Floats
    found: Segmentation

    @property
    def error(self) -> float:
        """The rate's error as a fraction of the true rate, or NaN without a rate."""
        return float(abs((self.found.heart_rate_bpm or np.nan) * self.periods_s.mean() / 60 - 1))


def rate_trials(
    method: str,
    segment: Callable[[Samples], Segmentation],
    recordings: Sequence[Recording],
    context: Context,
) -> list[RateTrial]:
    """Each collection's hearts are paired at random with the rhythms that no model is fitted on."""

    def run(collection: str, sound: Callable[[], _Sound]) -> RateTrial:
        group, samples, periods_s = sound()
        return RateTrial(method, collection, group, periods_s, segment(samples))

    hearts = [
        r for r in recordings if can_be_retimed(r.states) and r.labels.get("quality") != "poor"
    ]
    rng = np.random.default_rng(context.seed)
    return [
        trial
        for name, own in by_collection(hearts).items()
        for trial in context.map(partial(run, name), _sounds(own, rng))
    ]


def _sounds(
    hearts: Sequence[Recording], rng: np.random.Generator
) -> Iterator[Callable[[], _Sound]]:
    rhythms, count = load_rhythms(hearts, fitting=False), min(2 * len(hearts), MOST_TRIALS)

    def drawn(items: Sequence[Item]) -> list[Item]:
        return [items[int(number)] for number in np.resize(rng.permutation(len(items)), count)]

    for kind in sorted({rhythm.kind for rhythm in rhythms}):
        own = [rhythm.periods_s for rhythm in rhythms if rhythm.kind == kind]
        yield from (
            partial(_retimed, kind, *pair) for pair in zip(drawn(hearts), drawn(own), strict=True)
        )
    for heart in drawn(hearts):
        yield partial(_sped_up, heart, 60 / rng.uniform(*FAST_BPM))


def _retimed(kind: str, heart: Recording, periods_s: Floats) -> _Sound:
    sound, _ = retimed(heart.samples.astype(np.float64), heart.states, periods_s)
    return kind, fit_16_bits(sound), periods_s


def _sped_up(heart: Recording, period_s: float) -> _Sound:
    """Its longest annotated stretch, played faster, and three times over."""
    start, end = max(heart.annotated_spans(), key=lambda span: span[1] - span[0])
    cycles = whole_cycles(heart.states)
    inside = cycles[(start <= cycles[:, 0]) & (cycles[:, -1] <= end)]
    cycles = inside if len(inside) else cycles[:1]
    x = heart.samples[round(cycles[0, 0] * RATE) : round(cycles[-1, -1] * RATE)]
    sound = soxr.resample(np.tile(x, 3).astype(np.float64), len(x), len(cycles) * period_s * RATE)
    return FAST, fit_16_bits(sound), np.array([period_s])


def rate_figures(trials: Sequence[RateTrial]) -> dict[str, Any]:
    """The figures of one group."""
    errors = np.array([trial.error for trial in trials])
    figures = {
        "recordings": len(trials),
        "with_rate": fraction(~np.isnan(errors)),
        "rate_within_5_percent": fraction(errors <= 0.05),
        "rate_wrong_by_over_10_percent": fraction(errors > 0.1),
    }
    if trials[0].group == FAST:
        return figures
    longest = [(t.found.rhythm.longest_period_s or 0) / t.periods_s.max() for t in trials]
    return figures | {
        "irregular": fraction([trial.found.rhythm.verdict == "irregular" for trial in trials]),
        "regular": fraction([trial.found.rhythm.verdict == "regular" for trial in trials]),
        "longest_period_within_10_percent": fraction(np.abs(np.array(longest) - 1) <= 0.1),
    }
