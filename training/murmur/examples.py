"""The sounds that every murmur method is scored by, and the paper's fitted on, with their truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np

from ...reference import RATE, synth
from ...reference.arrays import Floats, Samples
from ...reference.murmur.verdict import CLASSES, DIASTOLIC, SYSTOLIC
from ..dataset import Recording
from ..mixing import add_sound, fit_16_bits
from .mixing import EXTRAS, add_extra, add_murmur, other_stethoscope, synthetic_heart

Recorded = Literal[
    "patients",
    "adults",
    "normal",
    "manikin",
    "valves",
    "textbook",
    "no_heart",
    "doubtful",
    "likely",
]
"""Real recordings are sorted by the kind of label that they have."""

Source = Recorded | Literal["added", "synthetic", "patients_under_breath", "normal_under_breath"]

MANIKIN_COPIES = 12
SYNTHETIC_COUNTS = (150, 900)
"""The fewest and the most synthetic hearts in a fit. In between there is one for each recording."""

_MANIKIN_NONE = ("normal", "s3", "s4", "atrial fibrillation", "tachycardia", "av block")
_EXCERPT_S = 8.0
_LOUD = {
    name: grade >= 3
    for grade, numeral in enumerate(("i", "ii", "iii", "iv", "v", "vi"), 1)
    for name in (numeral, str(grade))
}


@dataclass(frozen=True)
class Truth:
    """`classes` is empty for a murmur of unknown timing. `extra` is a sound that is no murmur.

    `loud` is a murmur's grade, where that is known. `valves` are the diseases of a diagnosis.
    `collection` is given for the sounds whose figures are also wanted by collection.
    """

    source: Source
    patient: str
    present: bool
    classes: tuple[str, ...] = ()
    extra: synth.Extra | None = None
    loud: bool | None = None
    valves: tuple[str, ...] = ()
    collection: str = ""

    @property
    def phases(self) -> list[bool]:
        """Whether it has a systolic class, and whether a diastolic one."""
        return [any(name in names for name in self.classes) for names in (SYSTOLIC, DIASTOLIC)]

    @property
    def is_recorded(self) -> bool:
        return self.source in get_args(Recorded)


Example = Callable[[], tuple[Truth, Samples]]
"""Makes its sound when called, so that only a few are in memory."""


def truth_of(recording: Recording) -> Truth | None:
    """What its labels say: `murmur` with its timing, a normal `diagnosis`, or a manikin `label`.

    A table that gives only a murmur's `phase`, as CinC's does for its adults, is a source apart.
    """
    labels, patient = recording.labels, recording.patient
    if recording.kind != "heart" or recording.scoring_only:
        return None
    if "phase" in labels and labels.get("murmur") in ("present", "absent"):
        return Truth("adults", patient, labels["murmur"] == "present")
    if labels.get("murmur") == "absent":
        return Truth("patients", patient, False)
    if labels.get("murmur") == "present":
        timings = (labels.get(f"{phase}_timing", "") for phase in ("systolic", "diastolic"))
        loud = _LOUD.get(labels.get("grade", "").split("/")[0].strip())
        return Truth(
            "patients", patient, True, tuple(t for t in timings if t in CLASSES), loud=loud
        )
    if labels.get("diagnosis") == "normal" and labels.get("quality") != "poor":
        return Truth("normal", patient, False, collection=recording.collection)
    label = labels.get("label", "")
    if (name := label.removesuffix(" murmur").replace(" ", "-")) in CLASSES:
        return Truth("manikin", patient, True, (name,))
    return Truth("manikin", patient, False) if label in _MANIKIN_NONE else None


def labelled(recordings: Sequence[Recording]) -> list[tuple[Recording, Truth]]:
    return [(recording, truth) for recording in recordings if (truth := truth_of(recording))]


def examples(recordings: Sequence[Recording], seed: int, *, fitting: bool) -> list[Example]:
    """The labelled recordings, then synthetic ones. Fitting and scoring draw different ones."""
    pairs, purpose = labelled(recordings), "murmur fitting" if fitting else "murmur scoring"
    generated: list[Example] = []
    for recording, truth in pairs:
        rng = recording.rng(seed, purpose)
        if not truth.present and annotated_excerpt(recording):
            generated.append(partial(_synthetic, recording, *rng.spawn(1)))
        if fitting and truth.source == "manikin":
            generated += [
                partial(_varied, recording, truth, own) for own in rng.spawn(MANIKIN_COPIES)
            ]
        if not fitting and rng.random() < 0.5:
            generated.append(partial(_synthetic, None, rng))
    if fitting:
        count = np.clip(len(pairs), *SYNTHETIC_COUNTS)
        generated += [
            partial(_synthetic, None, own) for own in np.random.default_rng(seed).spawn(count)
        ]
    return [*(partial(_as_recorded, *pair) for pair in pairs), *generated]


def other_examples(recordings: Sequence[Recording], seed: int) -> list[Example]:
    """Recordings with a diagnosis of the valves, real breath alone, and normal hearts under it."""
    breaths = [r for r in recordings if r.kind == "lung" and "label" not in r.labels]
    chosen = [
        partial(_as_recorded, r, Truth("no_heart", r.patient, False, collection=r.collection))
        for r in breaths
    ]
    for r in recordings:
        if r.valves is not None:
            source: Source = "textbook" if r.is_clip else "valves"
            truth = Truth(source, r.patient, bool(r.valves), valves=r.valves)
            chosen.append(partial(_as_recorded, r, truth))
    for r, truth in labelled(recordings):
        if breaths and not truth.present and truth.source in ("patients", "normal"):
            chosen.append(partial(_under_breath, r, truth, breaths, r.rng(seed, "under breath")))
    return [*chosen]


def _under_breath(
    recording: Recording, truth: Truth, breaths: Sequence[Recording], rng: np.random.Generator
) -> tuple[Truth, Samples]:
    """With breath as loud as the heart."""
    breath = breaths[int(rng.integers(len(breaths)))].samples
    source: Source = "normal_under_breath" if truth.source == "normal" else "patients_under_breath"
    x = add_sound(recording.samples.astype(float), breath, 0, rng)
    return replace(truth, source=source), fit_16_bits(x)


def _as_recorded(recording: Recording, truth: Truth) -> tuple[Truth, Samples]:
    return truth, recording.played


def _varied(recording: Recording, truth: Truth, rng: np.random.Generator) -> tuple[Truth, Samples]:
    """An excerpt at another speed: a manikin has few sounds, and they must go a long way."""
    length = round(_EXCERPT_S * RATE)
    x = recording.samples[rng.integers(max(len(recording.samples) - length, 1)) :][:length]
    return truth, other_stethoscope(x.astype(float), rng, rng.uniform(0.9, 1.1))


def annotated_excerpt(recording: Recording) -> tuple[Floats, Floats] | None:
    """The sound and states of the first annotated stretch that has enough cycles for a murmur."""
    for start, end in recording.annotated_spans():
        end = min(end, start + _EXCERPT_S, len(recording.samples) / RATE)
        if start >= 0 and end - start > _EXCERPT_S / 2:
            x = recording.samples[round(start * RATE) : round(end * RATE)].astype(float)
            return x, recording.states - [start, start, 0]
    return None


def plain_synthetic_sound(
    recording: Recording | None, rng: np.random.Generator
) -> tuple[Truth, Floats]:
    """Murmurs or extra sounds in a normal recording, or without one in a synthetic heart.

    Half of the synthetic hearts have `synth`'s own murmurs and extra sounds.
    """
    if recording and (excerpt := annotated_excerpt(recording)):
        truth = _draw(Truth("added", recording.patient, False), rng)
        return truth, _mix(*excerpt, truth, rng)
    truth = _draw(Truth("synthetic", f"synthetic {rng.integers(2**32)}", False), rng)
    if rng.random() < 0.5:
        extras = [truth.extra] if truth.extra else []
        return truth, synthetic_heart(truth.classes, extras, rng).signal
    heart = synthetic_heart((), (), rng)
    return truth, _mix(heart.signal, heart.states, truth, rng)


def _synthetic(recording: Recording | None, rng: np.random.Generator) -> tuple[Truth, Samples]:
    truth, x = plain_synthetic_sound(recording, rng)
    return truth, other_stethoscope(x, rng)


def _mix(x: Floats, states: Floats, truth: Truth, rng: np.random.Generator) -> Floats:
    for name in truth.classes:
        x = add_murmur(x, states, name, rng)
    return add_extra(x, states, truth.extra, rng) if truth.extra else x


def _draw(plain: Truth, rng: np.random.Generator) -> Truth:
    """Nothing, an extra sound, one murmur, one with an extra sound, or two murmurs."""
    kind = rng.choice(5, p=[0.05, 0.37, 0.43, 0.04, 0.11])
    choices = [(), (), (CLASSES,), (CLASSES,), (SYSTOLIC, DIASTOLIC)][kind]
    classes = tuple(names[rng.integers(len(names))] for names in choices)
    # Clicks are the hardest to tell from a murmur.
    extra = EXTRAS[rng.choice(len(EXTRAS), p=[0.2, 0.2, 0.4, 0.2])] if kind in (1, 3) else None
    return replace(plain, present=bool(classes), classes=classes, extra=extra)
