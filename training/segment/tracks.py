"""The sounds that the segmenter learns from, as labelled band powers.

Disease, breath and microphones are applied here, to the audio. That is the costly part, so each
track is made once, and `examples` varies it further.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...board_sim.running.backends import Runner
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.stages.spectra import BANDS as BANDS_STAGE
from ...reference import RATE, synth
from ...reference.arrays import Floats, Samples, Singles
from ...reference.bands import FRAME_RATE
from ...reference.segment.contrast import BANDS
from ...reference.segment.state_logits import STATES
from ...reference.states import STATE, UNKNOWN
from ..dataset import Recording
from ..disease import Findings, add_disease, draw_findings, sick_heart
from ..disease.sounds import log_uniform
from ..microphones import Surroundings, draw_microphone
from ..recipe import Context
from .made_sounds import NOT_HEARTS, made_heart

UNLABELLED, SOME_HEART_STATE = STATES, STATES + 1
"""Labels beside the states: one that teaches nothing, and one that rules out only state 0."""

HEARINGS = 3
"""How many random microphones each real heart is heard through."""

SICK_S = 6.0
MISSING = 0.06
"""How often S1 is taken out of a sick heart, and how often S2 is."""

Labels = NDArray[np.int8]
Sound = tuple[Samples, Floats | int]
"""Samples, with rows of annotated states or with one label for all of them."""


@dataclass(frozen=True)
class Track:
    """A sound's band powers, whose total is 1 on average, with a label for each frame."""

    powers: Singles
    labels: Labels


def make_tracks(recordings: Sequence[Recording], context: Context) -> dict[str, list[Track]]:
    """Tracks by pool. Annotated hearts have three pools for each collection, as `name/clean`."""
    runner, room = Runner(Pipeline([BANDS_STAGE])), Surroundings(recordings)
    hearts = [r for r in recordings if r.kind == "heart"]
    annotated = [r for r in hearts if r.annotated_spans()]
    plain = [r for r in hearts if not len(r.states)]
    rng, rounds = np.random.default_rng(context.seed), 1 + min(len(annotated) // 100, 15)
    others = list(_lengthened([r.samples for r in recordings if r.kind == "noise"], rng))
    chests = [r.samples for r in recordings if r.kind in ("lung", "handling") and len(r.samples)]
    makers = [maker for maker, times in NOT_HEARTS.items() for _ in range(times * rounds)]

    def heard(x: Floats, rng: np.random.Generator) -> Samples:
        return room.hear(x, rng) if rng.random() < 0.5 else synth.to_samples(x)

    def real(recording: Recording, rng: np.random.Generator) -> Sound:
        x, states = _at_another_speed(recording, rng)
        return room.hear(x, rng), states if len(states) else SOME_HEART_STATE

    def diseased(recording: Recording, rng: np.random.Generator) -> Sound:
        patient = add_disease(*_at_another_speed(recording, rng), rng, _findings(rng))
        return heard(patient.signal, rng), patient.states

    def sick(_: object, rng: np.random.Generator) -> Sound:
        patient = sick_heart(rng, SICK_S, _findings(rng))
        return heard(patient.signal, rng), patient.states

    def simple(_: object, rng: np.random.Generator) -> Sound:
        heart = made_heart(rng)
        return synth.to_samples(heart.signal), heart.states

    def no_heart(x: NDArray[Any], rng: np.random.Generator) -> Sound:
        changed = rng.random() < 0.5
        return draw_microphone(rng).record(x * 1.0, rng) if changed else synth.to_samples(x), 0

    pools: dict[str, list[Track]] = {}

    def add(name: str, items: Sequence[object], make: Callable[..., Sound]) -> None:
        def track(number: int) -> Track:
            own = np.random.default_rng([context.seed, len(pools), number])
            return _track(runner, *make(items[number], own))

        made = context.map(track, range(len(items)))
        pools[name] = [each for each in made if (each.labels != UNLABELLED).any()]

    for collection in Counter(recording.collection for recording in annotated):
        own = [r for r in annotated if r.collection == collection]
        add(f"{collection}/clean", own, lambda r, _: (r.samples, r.states))
        add(f"{collection}/heard", own * HEARINGS, real)
        add(f"{collection}/diseased", own, diseased)
    add("plain", plain, lambda r, _: (r.samples, SOME_HEART_STATE))
    add("plain_heard", plain, real)
    add("sick", range(180 * rounds), sick)
    add("simple", range(25 * rounds), simple)
    add("clips", others * 3, no_heart)
    add("chests", chests * 2, no_heart)
    add("made_noise", makers, lambda maker, rng: no_heart(maker(rng), rng))
    add("white", [120 * RATE], lambda n, rng: (synth.to_samples(rng.standard_normal(n)), UNKNOWN))
    return {name: pool for name, pool in pools.items() if pool}


def _track(runner: Runner, samples: Samples, states: Floats | int) -> Track:
    powers = np.exp2(runner.run(samples)[BANDS_STAGE.name][:, :BANDS], dtype=np.float32)
    powers *= len(powers) / (powers.sum() or 1)
    labels = np.full(len(powers), states if isinstance(states, int) else UNLABELLED, np.int8)
    if not isinstance(states, int):
        # A step takes the label of its second frame, which is the state at its middle.
        for start, end, state in states[states[:, STATE] > 0].tolist():
            first, last = (max(round(t * FRAME_RATE + 0.5), 0) for t in (start, end))
            labels[first:last] = state
    return Track(powers, labels)


def _findings(rng: np.random.Generator) -> Findings:
    """Any condition, and sometimes with no S1 or no S2 at all."""
    findings, chance, gone_db = draw_findings(rng), rng.random(), rng.uniform(-70, -25)
    if chance < MISSING and findings.s2_db > -10:
        return replace(findings, s1_db=gone_db)
    if chance > 1 - MISSING and findings.s1_db > -10:
        return replace(findings, s2_db=gone_db)
    return findings


def _at_another_speed(recording: Recording, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Half of the time, the sound and its states at another pace and pitch."""
    x = recording.samples.astype(np.float64)
    if rng.random() < 0.5:
        return x, recording.states
    speed = log_uniform((0.75, 1.25), rng)
    played = np.interp(np.arange(0, len(x), speed), np.arange(len(x)), x)
    return played, recording.states / [speed, speed, 1]


def _lengthened(clips: Sequence[Samples], rng: np.random.Generator) -> Iterator[Samples]:
    """The clips, with each short one, such as a spoken word, run together with others."""
    short = [clip for clip in clips if RATE // 100 <= len(clip) < 2 * RATE]
    yield from (clip for clip in clips if len(clip) >= 2 * RATE)
    for _ in short:
        pause = int(log_uniform((0.005, 0.5), rng) * RATE)
        words = rng.integers(len(short), size=12)
        yield np.concatenate([np.pad(short[word], (0, pause)) for word in words])
