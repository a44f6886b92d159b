"""Scores a device that stays on: in the air, when it leaves a chest, and on the next patient."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...reference import RATE
from ...reference.arrays import Floats, Samples
from ...reference.murmur.verdict import END, UNKNOWN, VERDICT
from ..dataset import Recording
from ..devices import through_front_end
from ..mixing import decibels_down
from ..recipe import Context
from ..scoring import fraction
from .examples import labelled

HOUR_S, AWAY_S, BETWEEN_S = 3600, 15, 5
"""How long the chest piece is in the air: alone, after a patient, and between two patients."""

IN_TIME_S, DELAY_S = 10, 2
"""A verdict must be withdrawn so soon. A record may come as late as DELAY_S after its `end`."""

AIR_DB = (0, 40)
"""The air is so much quieter than the chest."""

HOUR_RMS = 1000
MOST_PAIRS = 200


@dataclass(frozen=True)
class Check:
    """One sound's answer to the `question` that is its figure's key."""

    method: str
    question: str
    answer: bool


def checks(
    method: str,
    detect: Callable[[Samples], Floats],
    recordings: Sequence[Recording],
    context: Context,
) -> list[Check]:
    """Needs noise clips. Each pair of patients has one with a murmur and one without."""
    clips = [r.samples for r in recordings if r.kind == "noise" and r.samples.any()]
    patients = [(r, t) for r, t in labelled(recordings) if t.source in ("patients", "adults")]
    groups = [[r for r, truth in patients if truth.present == kind] for kind in (False, True)]
    if not (clips and all(groups)):
        return []

    def verdicts(*sounds: Floats) -> Floats:
        return detect(through_front_end(np.concatenate(sounds)))

    def hour(kind: str, rng: np.random.Generator) -> list[Check]:
        known = verdicts(HOUR_RMS * _air(kind, HOUR_S, clips, rng))[:, VERDICT] != UNKNOWN
        return [Check(method, f"verdict_in_an_hour_of_{kind}", each) for each in known.tolist()]

    def pair(rng: np.random.Generator) -> list[Check]:
        first, second = (_at_rest(groups[i], rng) for i in rng.permutation(2))
        kind = ("hiss", "noise", "silence")[rng.integers(3)]
        air = first.std() * decibels_down(rng.uniform(*AIR_DB)) * _air(kind, AWAY_S, clips, rng)
        fresh, next_one = verdicts(second), verdicts(first, air[: BETWEEN_S * RATE], second)
        same = bool(fresh[-1, VERDICT] == next_one[-1, VERDICT])
        found = [Check(method, "next_patient_as_from_a_fresh_start", same)]
        left = verdicts(first, air)
        shown = np.flatnonzero(left[:, END] <= len(first) + (IN_TIME_S - DELAY_S) * RATE)[-1]
        if (left[:shown, VERDICT] != UNKNOWN).any():
            withdrawn = bool((left[shown:, VERDICT] == UNKNOWN).all())
            found.append(Check(method, f"withdrawn_within_{IN_TIME_S}_s", withdrawn))
        return found

    work: list[Callable[[np.random.Generator], list[Check]]]
    work = [partial(hour, "hiss"), partial(hour, "noise"), *[pair] * min(len(patients), MOST_PAIRS)]
    seeded = zip(work, np.random.default_rng(context.seed).spawn(len(work)), strict=True)
    return [check for some in context.map(lambda job: job[0](job[1]), seeded) for check in some]


def _at_rest(recordings: Sequence[Recording], rng: np.random.Generator) -> Floats:
    """One of the recordings, without its offset, so that it joins the air with no step."""
    samples = recordings[int(rng.integers(len(recordings)))].samples
    return np.asarray(samples - samples.mean())


def _air(kind: str, duration_s: int, clips: Sequence[Samples], rng: np.random.Generator) -> Floats:
    """White noise, noise clips in a random order, or digital silence. A noise has an RMS of 1."""
    length = duration_s * RATE
    if kind != "noise":
        return rng.standard_normal(length) if kind == "hiss" else np.zeros(length)
    pieces, filled = [], 0
    while filled < length:
        clip = clips[int(rng.integers(len(clips)))]
        pieces.append((clip - clip.mean()) / (clip.std() or 1))
        filled += len(clip)
    return np.concatenate(pieces)[:length]


def staying_on_figures(own: Sequence[Check]) -> dict[str, Any]:
    questions = dict.fromkeys(check.question for check in own)
    return {name: fraction([c.answer for c in own if c.question == name]) for name in questions}
