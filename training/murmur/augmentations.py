"""Data augmentation for the default detector: each function makes one kind of labelled sound.

The sounds have not yet passed through a microphone. `practice` adds that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...reference import RATE
from ...reference.arrays import Floats
from ...reference.states import DIASTOLE, STATE, SYSTOLE
from ..dataset import Recording
from ..disease import LESIONS, Findings, Patient, add_disease, draw_findings, sick_heart
from ..disease.findings import pick, reshaped
from ..disease.rhythm import with_longer_diastoles
from .examples import Truth, annotated_excerpt, plain_synthetic_sound
from .mixing import EXTRAS, add_extra

PLAIN_CHANCE = 0.22
"""The chance that a synthetic sound comes from the plain generators of `examples`."""

SILENCED_CHANCE = 0.15
"""The chance that a normal recording has its pauses turned down before it gets a disease."""

FAINT_CHANCE, FAINT_DB = 0.25, (6.0, 20.0)
"""The chance that any other gets murmurs that stand only so far above the background."""

FAINTEST_DB = (3.0, 15.0)

BEHIND_SYSTOLIC_CHANCE = 0.25
"""The chance that a normal heart gets a plain systolic murmur, and then a faint diastolic one."""

CLICK_CHANCE, TWO_VALVES_CHANCE = 0.06, 0.12
"""The chances of a click and of two diseased valves, beyond their weights in `CONDITIONS`."""

PACED_CHANCE, SLOWED_CHANCE = 0.5, 0.35
"""The chances that a heart is first played at another speed, and that its diastoles are longer."""

LOUD_DB, SOFT_DB = -9.0, -24.0
"""Beyond these levels against the heart's peak, a synthetic murmur's grade is not in doubt."""

_EXTRA_CHANCES = (0.32, 0.12, 0.46, 0.1)
"""How often each of `EXTRAS` is drawn. An S3 is like a short rumble, and a click like a murmur."""

_DIASTOLIC = {"mitral_stenosis": 3.0, "aortic_regurgitation": 2.0}
_SYSTOLIC = {"mitral_regurgitation": 2.0, "aortic_stenosis": 1.5, "prolapse": 0.5}
_SPEED_STEPS = 20
_DIASTOLIC_LESIONS = [name for name, lesion in LESIONS.items() if lesion.state == DIASTOLE]


@dataclass(frozen=True)
class LabelledSound:
    """A sound and its truth. `poor` is None where it may or may not be too poor to judge."""

    truth: Truth
    sound: Floats
    poor: bool | None = False
    as_recorded: bool = False


def as_recorded(
    recording: Recording, truth: Truth, poor: bool | None, _: np.random.Generator
) -> LabelledSound:
    return LabelledSound(truth, recording.samples.astype(float), poor, as_recorded=True)


def varied(
    recording: Recording, truth: Truth, poor: bool, rng: np.random.Generator
) -> LabelledSound:
    """An excerpt at another speed."""
    steps = _speed_steps(truth, rng)
    length = round(rng.uniform(7, 11) * RATE * steps / _SPEED_STEPS)
    x = recording.samples[rng.integers(max(len(recording.samples) - length, 1)) :][:length]
    return LabelledSound(truth, scipy.signal.resample_poly(x - x.mean(), _SPEED_STEPS, steps), poor)


def slowed(recording: Recording, truth: Truth, rng: np.random.Generator) -> LabelledSound:
    """The same heart at a lower rate, which may be irregular."""
    return LabelledSound(truth, _excerpt(recording, truth, rng, slowed_chance=1)[0])


def cleaned(recording: Recording, truth: Truth, rng: np.random.Generator) -> LabelledSound:
    """A real systolic murmur, with its diastoles turned down."""
    return LabelledSound(truth, _silenced(*_excerpt(recording, truth, rng), [DIASTOLE], rng))


def diseased(recording: Recording, truth: Truth, rng: np.random.Generator) -> LabelledSound:
    """A normal heart with any synthetic findings."""
    if rng.random() < PLAIN_CHANCE:
        return LabelledSound(*plain_synthetic_sound(recording, rng))
    (x, states), findings = _excerpt(recording, truth, rng), _findings(rng)
    if rng.random() < SILENCED_CHANCE:
        x = _silenced(x, states, (SYSTOLE, DIASTOLE), rng)
    elif rng.random() < FAINT_CHANCE:
        findings = replace(findings, faint_db=rng.uniform(*FAINT_DB))
    return _labelled(add_disease(x, states, rng, findings), Truth("added", truth.patient, False))


def with_diastolic(recording: Recording, truth: Truth, rng: np.random.Generator) -> LabelledSound:
    """A real systolic murmur, and a synthetic diastolic one."""
    findings = Findings((str(rng.choice(_DIASTOLIC_LESIONS)),))
    return _added(*_excerpt(recording, truth, rng), truth, findings, rng)


def faint(recording: Recording, truth: Truth, rng: np.random.Generator) -> LabelledSound:
    """A murmur that can just be heard. It is diastolic if there is a systolic one."""
    x, states = _excerpt(recording, truth, rng)
    if not truth.present and rng.random() < BEHIND_SYSTOLIC_CHANCE:
        first = add_disease(x, states, rng, draw_findings(rng, pick(_SYSTOLIC, rng)))
        x, truth = first.signal, replace(truth, present=True, classes=first.findings.classes)
    conditions = _DIASTOLIC if truth.present else _DIASTOLIC | _SYSTOLIC
    findings = reshaped(draw_findings(rng, pick(conditions, rng)), rng)
    lesions = [n for n in findings.lesions if not truth.present or n in _DIASTOLIC_LESIONS]
    findings = replace(findings, lesions=tuple(lesions), faint_db=rng.uniform(*FAINTEST_DB))
    return _added(x, states, truth, findings, rng)


def with_extra(recording: Recording, truth: Truth, rng: np.random.Generator) -> LabelledSound:
    """A normal heart with a gallop, a click or a split."""
    x, states = _excerpt(recording, truth, rng)
    extra = EXTRAS[rng.choice(len(EXTRAS), p=_EXTRA_CHANCES)]
    added = Truth("added", truth.patient, False, extra=extra)
    if rng.random() < 0.5:
        return LabelledSound(added, add_extra(x, states, extra, rng))
    return LabelledSound(added, add_disease(x, states, rng, Findings(extras=(extra,))).signal)


def synthetic(rng: np.random.Generator) -> LabelledSound:
    if rng.random() < PLAIN_CHANCE:
        return LabelledSound(*plain_synthetic_sound(None, rng))
    return _labelled(
        sick_heart(rng, rng.uniform(6, 11), _findings(rng)), Truth("synthetic", "", False)
    )


def _speed_steps(truth: Truth, rng: np.random.Generator) -> int:
    """A speed, of which `_SPEED_STEPS` is normal. A slowed child's heart is like an adult's."""
    return int(rng.integers(17 if truth.source != "patients" else 13 if truth.present else 15, 23))


def _excerpt(
    recording: Recording,
    truth: Truth,
    rng: np.random.Generator,
    slowed_chance: float = SLOWED_CHANCE,
) -> tuple[Floats, Floats]:
    """An annotated stretch and its states, perhaps at another speed and in another rhythm."""
    x, states = annotated_excerpt(recording) or (np.zeros(0), np.zeros((0, 3)))
    if rng.random() < PACED_CHANCE:
        steps = _speed_steps(truth, rng)
        x = scipy.signal.resample_poly(x - x.mean(), _SPEED_STEPS, steps)
        states = states * [_SPEED_STEPS / steps, _SPEED_STEPS / steps, 1]
    return with_longer_diastoles(x, states, rng) if rng.random() < slowed_chance else (x, states)


def _silenced(x: Floats, states: Floats, pauses: Sequence[int], rng: np.random.Generator) -> Floats:
    """`x` with those states turned down, as in a recording that was cleaned for teaching."""
    fade = rng.uniform(0.015, 0.07)
    spans = states[np.isin(states[:, STATE], pauses), :STATE]
    spans = spans[np.diff(spans)[:, 0] > 2 * fade]
    corners = np.append(-1, spans.repeat(2, axis=1) + np.array([0, fade, -fade, 0]))
    depths = np.append(0, np.tile([0, 1, 1, 0], len(spans))) * rng.uniform(0.5, 3.5)
    return np.asarray((x - x.mean()) * 10 ** -np.interp(np.arange(len(x)) / RATE, corners, depths))


def _added(
    x: Floats, states: Floats, truth: Truth, findings: Findings, rng: np.random.Generator
) -> LabelledSound:
    both = Truth("added", truth.patient, True, truth.classes + findings.classes)
    return LabelledSound(both, add_disease(x, states, rng, findings).signal)


def _findings(rng: np.random.Generator) -> Findings:
    chance = rng.random()
    if chance < CLICK_CHANCE:
        return draw_findings(rng, "click")
    if chance < CLICK_CHANCE + TWO_VALVES_CHANCE:
        first = draw_findings(rng, str(rng.choice(["aortic_stenosis", "mitral_regurgitation"])))
        return replace(first, lesions=(*first.lesions, str(rng.choice(_DIASTOLIC_LESIONS))))
    return reshaped(draw_findings(rng), rng)


def _labelled(patient: Patient, plain: Truth) -> LabelledSound:
    classes, loud = patient.findings.classes, None
    if classes:
        # The top twentieth of a murmur's samples lie near twice its RMS at the peak.
        level = np.quantile(np.abs(patient.murmur[::4]), 0.98) / 2
        db = 20 * np.log10(level / np.abs(patient.signal - patient.murmur).max() + 1e-9)
        loud = True if db > LOUD_DB else False if db < SOFT_DB else None
    return LabelledSound(
        replace(plain, present=bool(classes), classes=classes, loud=loud), patient.signal
    )
