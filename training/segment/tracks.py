"""The sounds that the segmenter learns from, as labelled band powers.

Disease, breath and microphones are applied here, to the audio. That is the costly part, so each
track is computed once, and `examples` varies it further.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy
import soxr
from numpy.typing import NDArray

from ...board_sim.running.backends import Runner
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.stages.spectra import BANDS as BANDS_STAGE
from ...reference import RATE, synth
from ...reference.arrays import Floats, Samples, Singles
from ...reference.bands import FRAME_RATE
from ...reference.segment.contrast import BANDS
from ...reference.segment.state_logits import STATES
from ...reference.states import DIASTOLE, S1, S2, START, STATE, UNKNOWN
from ..dataset import Recording
from ..disease import Findings, add_disease, draw_findings, sick_heart
from ..disease.findings import pick
from ..disease.rhythm import RHYTHMS, draw_states
from ..disease.sounds import log_uniform
from ..microphones import Surroundings, draw_microphone
from ..mixing import decibels_down
from ..recipe import Context
from .rhythms import (
    Rhythm,
    beat_length_s,
    can_be_retimed,
    load_rhythms,
    r_waves,
    retimed,
    whole_cycles,
)
from .synthetic_sounds import NOT_HEARTS, synthetic_heart

UNLABELLED, SOME_HEART_STATE, AFTER_S1 = range(STATES, STATES + 3)
"""Labels beside the states: any state, any but state 0, and any but state 0 and S1."""

FROM_R_WAVE = ((-0.04, SOME_HEART_STATE), (0.05, S1), (0.1, SOME_HEART_STATE), (0.18, AFTER_S1))
"""What an ECG says of the states: each label, and when it starts in seconds after an R wave."""

FAST_BPM = (130, 300)
"""The rates to which real hearts are sped up."""

SOFT_S2_BPM, SOFT_S2_DB = 200, (6, 30)
"""After exercise S2 may be barely heard. So below this rate it is often turned down so far."""

SLOW_BPM, PAUSE_S = (20, 45), (1.5, 3.5)
"""A few hearts are played as slowly as in a heart block, or with a pause of this length."""

HEARINGS = 3
"""How many random microphones each real heart is heard through."""

LOW_RATES = (400, 500, 500, 667, 800, 1000, 1000, 1000, 1000, 1200, 1500)
"""Some hearts are heard at these rates, or the edge of a band would pass for a sign of no heart."""

SICK_S, RETIMED_S = 6.0, 12.0
MISSING = 0.16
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
    """The track of each sound of `draw_sounds`, by pool."""
    runner = Runner(Pipeline([BANDS_STAGE]))
    pools = {}
    for name, sounds in draw_sounds(recordings, context.seed).items():
        tracks = context.map(lambda sound: track_of(runner, *sound()), sounds)
        pools[name] = [track for track in tracks if (track.labels != UNLABELLED).any()]
    return {name: pool for name, pool in pools.items() if pool}


def draw_sounds(recordings: Sequence[Recording], seed: int) -> dict[str, list[Callable[[], Sound]]]:
    """Functions that each give one sound, by pool. A collection's are named as `name/clean`."""
    room, rhythms = Surroundings(recordings), load_rhythms(recordings, fitting=True)
    hearts = [r for r in recordings if r.kind == "heart"]
    annotated = [r for r in hearts if r.annotated_spans()]
    plain = [r for r in hearts if not len(r.states)]
    chests = [r for r in recordings if r.kind in ("lung", "handling") and len(r.samples)]
    rng, rounds = np.random.default_rng(seed), 1 + min(len(annotated) // 100, 15)
    clips = list(_lengthened([r.samples for r in recordings if r.kind == "noise"], rng))
    makers = [maker for maker, times in NOT_HEARTS.items() for _ in range(times * rounds)]

    def heard(x: Floats, rng: np.random.Generator) -> Samples:
        return room.hear(x, rng) if rng.random() < 0.5 else synth.to_samples(x)

    def real(recording: Recording, rng: np.random.Generator) -> Sound:
        x, labels = _at_any_speed(recording, rng)
        return room.hear(x, rng), labels

    def at_a_low_rate(recording: Recording, rng: np.random.Generator) -> Sound:
        (x, labels), rate = _at_any_speed(recording, rng), int(rng.choice(LOW_RATES))
        return synth.to_samples(soxr.resample(soxr.resample(x, RATE, rate), rate, RATE)), labels

    def diseased(recording: Recording, rng: np.random.Generator) -> Sound:
        patient = add_disease(*_at_any_speed(recording, rng), rng, _findings(rng))
        return heard(patient.signal, rng), patient.states

    def in_another_rhythm(recording: Recording, rng: np.random.Generator) -> Sound:
        x, states = _at_any_speed(recording, rng)
        if can_be_retimed(states):
            x, states = retimed(x, states, _periods(rhythms, beat_length_s(states), rng))
        return heard(x, rng), states

    def fast(recording: Recording, rng: np.random.Generator) -> Sound:
        x, states = _raced(recording, 60 / log_uniform(FAST_BPM, rng), rng)
        return heard(x, rng), states

    def after_exercise(recording: Recording, rng: np.random.Generator) -> Sound:
        x, labels = _at_speed(recording, rng.uniform(1.1, 1.7))
        return heard(x, rng), labels

    def sick(_: object, rng: np.random.Generator) -> Sound:
        patient = sick_heart(rng, SICK_S, _findings(rng))
        return heard(patient.signal, rng), patient.states

    def simple(_: object, rng: np.random.Generator) -> Sound:
        heart = synthetic_heart(rng)
        return synth.to_samples(heart.signal), heart.states

    def no_heart(x: NDArray[Any], rng: np.random.Generator) -> Sound:
        changed = rng.random() < 0.5
        return draw_microphone(rng).record(x * 1.0, rng) if changed else synth.to_samples(x), 0

    def chest(recording: Recording, rng: np.random.Generator) -> Sound:
        return no_heart(_at_any_speed(recording, rng)[0], rng)

    pools: dict[str, list[Callable[[], Sound]]] = {}

    def add(name: str, items: Sequence[object], make: Callable[..., Sound]) -> None:
        own = np.random.default_rng([seed, len(pools)]).spawn(len(items))
        pools[name] = [partial(make, *each) for each in zip(items, own, strict=True)]

    for name, own in by_collection(annotated).items():
        whole = [r for r in own if can_be_retimed(r.states)]
        add(f"{name}/clean", own, lambda r, _: (r.samples, r.states))
        add(f"{name}/heard", own * HEARINGS, real)
        add(f"{name}/low_rate", own, at_a_low_rate)
        add(f"{name}/diseased", own, diseased)
        add(f"{name}/retimed", whole * 4, in_another_rhythm)
        add(f"{name}/fast", whole * 2, fast)
    for name, own in by_collection(plain).items():
        add(f"{name}/plain", own, lambda r, _: (r.samples, _labels(r)))
        add(f"{name}/plain_heard", own, real)
        add(f"{name}/plain_fast", [r for r in own if len(r_waves(r))] * 2, after_exercise)
    for name, own in by_collection(chests).items():
        add(f"{name}/chests", own * 3, chest)
    add("sick", range(180 * rounds), sick)
    add("simple", range(25 * rounds), simple)
    add("clips", clips * 3, no_heart)
    add("synthetic_noise", makers, lambda maker, rng: no_heart(maker(rng), rng))
    add("white", [120 * RATE], lambda n, rng: (synth.to_samples(rng.standard_normal(n)), UNKNOWN))
    return pools


def by_collection(recordings: Sequence[Recording]) -> dict[str, list[Recording]]:
    names = dict.fromkeys(recording.collection for recording in recordings)
    return {name: [r for r in recordings if r.collection == name] for name in names}


def _labels(recording: Recording) -> Floats:
    """Rows of (start s, end s, label): its annotated states, or else what is known without them."""
    if len(recording.states):
        return recording.states
    offsets, labels = zip(*FROM_R_WAVE, strict=True)
    starts = np.maximum.accumulate((r_waves(recording)[:, None] + offsets).ravel())
    edges = np.array([0, *starts[:-1], len(recording.samples) / RATE])
    names = np.append(SOME_HEART_STATE, np.resize(labels, len(edges) - 2))
    return np.column_stack([edges[:-1], edges[1:], names])


def track_of(runner: Runner, samples: Samples, states: Floats | int) -> Track:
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


def _at_speed(recording: Recording, speed: float) -> tuple[Floats, Floats]:
    """The sound and its labels at another pace and pitch."""
    x = recording.samples
    played = np.interp(np.arange(0, len(x), speed), np.arange(len(x)), x)
    return played, _labels(recording) / [speed, speed, 1]


def _at_any_speed(recording: Recording, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Half of the time, the speed is changed."""
    return _at_speed(recording, log_uniform((0.7, 1.25), rng) if rng.random() < 0.5 else 1)


def _periods(rhythms: Sequence[Rhythm], beat_s: float, rng: np.random.Generator) -> Floats:
    """Beat periods, which are mostly real if there are any such, and more or less uneven.

    An early beat may fall on the end of the last one, which lasts `beat_s`.
    """
    kinds, chance = sorted({rhythm.kind for rhythm in rhythms}), rng.random()
    if chance < 0.04:
        periods = 60 / rng.uniform(*SLOW_BPM) * rng.normal(1, 0.03, 9)
    elif kinds and chance < 0.85:
        kind = kinds[rng.integers(len(kinds))]
        own = [rhythm.periods_s for rhythm in rhythms if rhythm.kind == kind]
        periods = own[rng.integers(len(own))] * log_uniform((0.8, 1.25), rng)
    else:
        states = draw_states(RETIMED_S, log_uniform((40, 140), rng), pick(RHYTHMS, rng), rng)
        periods = np.diff(states[states[:, STATE] == S1, START])
    periods = periods * (periods / periods.mean()) ** rng.uniform(-0.1, 0.3)
    periods = np.roll(periods, rng.integers(len(periods))) * max(1, 1.2 * beat_s / periods.mean())
    periods = periods.clip(min=beat_s * rng.uniform(0.75, 0.95))
    if rng.random() < 0.13:
        periods[rng.integers(min(len(periods), 9))] = rng.uniform(*PAUSE_S)
    return np.asarray(periods[: np.searchsorted(periods.cumsum(), RETIMED_S) + 1])


def _raced(
    recording: Recording, period_s: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A heart at a high rate: played faster, and half of the time with shorter diastoles."""
    cycles = whole_cycles(recording.states)
    shortened = rng.random() < 0.5
    if shortened:
        speed = beat_length_s(recording.states) / (period_s * rng.uniform(0.7, 0.95))
    else:
        speed = np.median(cycles[:, -1] - cycles[:, 0]) / period_s
    x, states = _at_speed(recording, speed)
    if period_s > 60 / SOFT_S2_BPM and rng.random() < 0.5:
        x = _with_softer_s2(x, states, rng.uniform(*SOFT_S2_DB))
    if shortened and can_be_retimed(states):
        return retimed(x, states, period_s * rng.normal(1, 0.015, round(SICK_S / period_s)))
    return x, states


def _with_softer_s2(x: Floats, states: Floats, db: float) -> Floats:
    """Each S2 is turned down, but not below the level of the pauses."""
    x = x - x.mean()
    spans = np.round(states[:, :STATE] * RATE).astype(np.int64).clip(0)
    pauses = np.concatenate([x[start:end] for start, end in spans[states[:, STATE] == DIASTOLE]])
    for start, end in spans[states[:, STATE] == S2]:
        if len(sound := x[start:end]) and sound.any():
            gain = np.clip(pauses.std() / np.sqrt(np.mean(sound**2)), decibels_down(db), 1)
            sound *= gain ** scipy.signal.windows.tukey(len(sound), 0.3)
    return np.asarray(x)


def _lengthened(clips: Sequence[Samples], rng: np.random.Generator) -> Iterator[Samples]:
    """The clips, with each short one, such as a spoken word, run together with others."""
    short = [clip for clip in clips if RATE // 100 <= len(clip) < 2 * RATE]
    yield from (clip for clip in clips if len(clip) >= 2 * RATE)
    for _ in short:
        pause = int(log_uniform((0.005, 0.5), rng) * RATE)
        words = rng.integers(len(short), size=12)
        yield np.concatenate([np.pad(short[word], (0, pause)) for word in words])
