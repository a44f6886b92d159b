"""The default detector's training set: which augmentations each recording gets, and how often.

Nearly all sounds are then heard through a random microphone, among real breath and handling noise.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...reference.arrays import Samples
from ..dataset import Recording
from ..devices import through_front_end
from ..disease.sounds import log_uniform
from ..microphones import LEVELLING_S, Surroundings, draw_microphone
from . import augmentations
from .augmentations import LabelledSound
from .examples import Truth, annotated_excerpt, truth_of

COPIES = {
    "murmur": 16,
    "patients": 6,
    "adults": 6,
    "normal": 8,
    "manikin": 8,
    "doubtful": 3,
    "likely": 8,
}
"""How often a recording is heard through a microphone: by its source, unless it has a murmur."""

ANNOTATED_COPIES = {
    "patients": {
        augmentations.slowed: 1,
        augmentations.diseased: 7,
        augmentations.faint: 3,
        augmentations.with_extra: 9,
    },
    "normal": {
        augmentations.slowed: 3,
        augmentations.diseased: 22,
        augmentations.faint: 22,
        augmentations.with_extra: 16,
    },
    "systolic": {
        augmentations.slowed: 4,
        augmentations.cleaned: 2,
        augmentations.with_diastolic: 4,
        augmentations.faint: 6,
    },
}
"""How often an annotated normal heart or systolic murmur gets each augmentation that needs states.

Adults are fewer, and get more. Children with a systolic murmur seldom have a diastolic one, and
without synthetic ones the detector learns that rule.
"""

MURMURING = ("as", "ar", "ms", "mr", "ad", "mpc")
"""CinC's diagnoses that often come with a murmur. So does a murmur at another site."""

SYNTHETIC_COUNTS = (300, 6000)
"""The fewest and the most synthetic hearts. In between there are four for each recording."""

POOR_SNR_DB, FAIR_SNR_DB = -2.0, 6.0
"""Under breath, a sound is too poor to judge below the first, and good enough above the second."""

LEVELLED_CHANCE = 0.12
"""Automatic gain changes a murmur's shape most, so this many more microphones have it."""

Augmentation = Callable[[np.random.Generator], LabelledSound]
TrainingExample = Callable[[], tuple[LabelledSound, Samples]]
"""When called, makes a labelled sound and the samples that the jobs get of it."""


def training_set(recordings: Sequence[Recording], seed: int) -> list[TrainingExample]:
    surroundings = Surroundings(recordings)
    # The text seeds the draws, so another wording would give other models.
    drawn = [
        (augment, recording.rng(seed, f"murmur lesson {number}"))
        for recording in recordings
        for number, augment in enumerate(_augmentations_of(recording))
    ]
    count = np.clip(4 * sum(r.kind == "heart" for r in recordings), *SYNTHETIC_COUNTS)
    drawn += [(augmentations.synthetic, rng) for rng in np.random.default_rng(seed).spawn(count)]
    return [partial(_heard, augment, surroundings, rng) for augment, rng in drawn]


def _augmentations_of(recording: Recording) -> Iterator[Augmentation]:
    labels, patient = recording.labels, recording.patient
    truth, poor = truth_of(recording), False
    if recording.kind in ("lung", "handling"):
        yield partial(augmentations.varied, recording, Truth("no_heart", patient, False), True)
    if labels.get("murmur") == "unknown":
        truth, poor = Truth("doubtful", patient, False), True
    elif not truth and labels.get("diagnosis") == "normal":
        yield partial(augmentations.as_recorded, recording, Truth("doubtful", patient, False), None)
    elif labels.get("murmur") == "elsewhere" or labels.get("diagnosis") in MURMURING:
        truth = Truth("likely", patient, True)
    if not truth:
        return
    yield partial(augmentations.as_recorded, recording, truth, poor)
    copies = COPIES["murmur" if truth.present and truth.source != "likely" else truth.source]
    yield from [partial(augmentations.varied, recording, truth, poor)] * copies
    kind: str = "" if truth.present else truth.source
    if truth.source == "patients" and truth.phases == [True, False]:
        kind = "systolic"
    if kind in ANNOTATED_COPIES and annotated_excerpt(recording):
        for augment, count in ANNOTATED_COPIES[kind].items():
            yield from [partial(augment, recording, truth)] * count


def _heard(
    augment: Augmentation, surroundings: Surroundings, rng: np.random.Generator
) -> tuple[LabelledSound, Samples]:
    labelled = augment(rng)
    if labelled.as_recorded:
        return labelled, through_front_end(labelled.sound)
    x, poor = labelled.sound, labelled.poor
    # A murmur that breath hides would teach that breath is a murmur, so murmurs get less of it.
    if surroundings.breaths and rng.random() < (0.2 if labelled.truth.present else 0.35):
        snr_db = rng.uniform(6, 22) if labelled.truth.present else rng.uniform(-10, 16)
        x = surroundings.add_breath(x, snr_db, rng)
        poor = True if snr_db < POOR_SNR_DB else None if snr_db < FAIR_SNR_DB else poor
    if rng.random() < 0.12:
        x = surroundings.add_handling(x, rng.uniform(0, 20), rng)
    microphone = draw_microphone(rng)
    if rng.random() < LEVELLED_CHANCE:
        microphone = replace(microphone, levelling_s=log_uniform(LEVELLING_S, rng))
    return replace(labelled, sound=x, poor=poor), microphone.record(x, rng)
