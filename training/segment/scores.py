"""Scores a segmenter and its heart rate through the integer code."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..._segments import ENOUGH_S, Segmentation, segmentation
from ...board_sim.running.backends import Runner
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.registry import select
from ...reference import RATE
from ...reference.arrays import Floats, Ints, Samples
from ...reference.segment.heart_rate import MINUTE, PERIOD, TIME, overall_rate
from ...reference.states import S1
from ..dataset import Recording
from ..recipe import Context
from ..scoring import f1, fraction, interval, sound_counts
from .conditions import CONDITIONS, long_recording
from .rate_scores import RateTrial, rate_figures, rate_trials
from .rhythms import r_waves

Item = TypeVar("Item")

RATE_TOLERANCE = 0.05
HIGH_BPM = 130

SAMPLE = 20
"""Float, long recordings and Rao's conditions take about this many of each collection per fold."""

FOR_ALL = "white_0_db"
"""The condition that every recording is also scored under."""


@dataclass(frozen=True)
class Trial:
    """One run of one method. `annotated_bpm` is from the states or else an ECG, if either."""

    method: str
    collection: str
    patient: str
    condition: str
    sampled: bool
    counts: Ints
    bpm: float | None
    local_bpm: float | None
    """The rate from only the periods that lie in annotated time."""
    annotated_bpm: float | None
    delay_s: float
    diagnosis: str
    """The `valves` label of a recording that has one."""
    clip_s: float | None
    """The length of a teaching clip, before it is played in a loop."""
    rhythm: str
    good: bool
    """Whether its table does not call it poor."""


def annotated_rate(states: Floats) -> float | None:
    """Beats per minute by the median time between the S1s of unbroken cycles."""
    known = states[states[:, 2] > 0]
    breaks = np.cumsum(np.append(0, known[1:, 0] - known[:-1, 1] > 0.05))[: len(known)]
    first = known[:, 2] == S1
    cycles = np.diff(known[first, :2].mean(axis=1))[np.diff(breaks[first]) == 0]
    return 60 / float(np.median(cycles)) if len(cycles) else None


def _ecg_rate(recording: Recording) -> float | None:
    times = r_waves(recording)
    return 60 / float(np.diff(times).mean()) if len(times) else None


def _rate_where_annotated(readings: Floats, states: Floats) -> float | None:
    known = states[states[:, 2] > 0]
    ends = readings[:, TIME] / RATE
    times = np.stack([ends - readings[:, PERIOD] * 60 / MINUTE, ends])[..., None]
    inside = ((known[:, 0] <= times) & (times < known[:, 1])).any(axis=2).all(axis=0)
    return overall_rate(readings[inside])


class _Scorer:
    def __init__(self, method: str, context: Context) -> None:
        self._method, self._seed = method, context.seed
        self._pipeline = Pipeline(select(["segment"], method, context.models), context.models)
        self._integer, self._float = (Runner(self._pipeline, name) for name in ("c", "reference"))

    def trial(
        self, source: Recording, condition: str, samples: Samples, truth: Floats, sampled: bool
    ) -> Trial:
        outputs = (self._float if condition == "float" else self._integer).run(samples)
        intervals, readings, *_ = outputs.values()
        found = segmentation(outputs.values(), len(samples) / RATE)
        return Trial(
            self._method,
            source.collection,
            source.patient,
            condition,
            sampled,
            sound_counts(truth, np.reshape(found.states, (-1, 3))),
            found.heart_rate_bpm,
            _rate_where_annotated(readings, truth),
            annotated_rate(truth) or _ecg_rate(source),
            float((intervals[:, 3] - intervals[:, 1]).max(initial=0)) / RATE,
            source.labels.get("valves", ""),
            len(source.samples) / RATE if source.is_clip else None,
            found.rhythm.verdict,
            source.labels.get("quality") != "poor",
        )

    def segment(self, samples: Samples) -> Segmentation:
        return segmentation(self._integer.run(samples).values(), len(samples) / RATE)

    def annotated(self, recording: Recording, sampled: bool) -> list[Trial]:
        inputs = dict.fromkeys(["clean", "float"] if sampled else ["clean"], recording.samples)
        for name in CONDITIONS if sampled else [FOR_ALL]:
            inputs[name] = CONDITIONS[name](recording, self._seed)
        return [self.trial(recording, *each, recording.states, sampled) for each in inputs.items()]

    def long(self, own: Sequence[Recording], clips: Sequence[Recording]) -> Trial:
        return self.trial(own[0], "long", *long_recording(own, clips, self._seed), True)

    def unannotated(self, recording: Recording) -> Trial:
        return self.trial(recording, recording.kind, recording.played, recording.states, False)


def _grouped(items: Iterable[Item], key: Callable[[Item], str]) -> dict[str, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def _sample(items: Sequence[Item]) -> Sequence[Item]:
    return items[:: max(round(len(items) / SAMPLE), 1)]


def trials(
    method: str, recordings: Sequence[Recording], context: Context
) -> list[Trial | RateTrial]:
    """All the runs that `figures` needs of one method."""
    scorer = _Scorer(method, context)
    hearts = [r for r in recordings if r.kind == "heart" and r.annotated_spans()]
    clips = [r for r in recordings if r.kind == "noise"]
    others = [r for r in recordings if not len(r.states) and len(r.played) >= ENOUGH_S * RATE]
    sampled: set[Path] = set()
    patients: list[list[Recording]] = []
    for group in _grouped(hearts, lambda r: r.collection).values():
        sampled |= {recording.path for recording in _sample(group)}
        patients += _sample(list(_grouped(group, lambda r: r.patient).values()))
    each = context.map(lambda r: scorer.annotated(r, r.path in sampled), hearts)
    return [
        *(trial for some in each for trial in some),
        *context.map(lambda own: scorer.long(own, clips), patients),
        *context.map(scorer.unannotated, others),
        *rate_trials(method, scorer.segment, recordings, context),
    ]


def figures(rows: Sequence[Trial | RateTrial]) -> dict[str, Any]:
    """The figures are given by method, and then by collection.

    - `f1` is of S1 and S2 within 60 ms, and `f1_interval` is its 95% bootstrap interval over
      patients. `f1_white_0_db` is of the same recordings with white noise.
    - `rate_within_5_percent` is against the median annotated time from S1 to S1. No rate counts as
      wrong. `rate_within_5_percent_where_annotated` uses only the periods in annotated time.
    - `against_ecg` has the same for recordings with a `.beats` file: `all`, and `above_130_bpm`.
    - `with_rate` and `irregular` are fractions of the hearts whose quality is not `poor`.
    - `unannotated_noise`, `_lung`, `_handling` and `_heart` have the fraction `without_rate`, of
      the recordings of 3 s or more.
    - `long` joins one patient's recordings into a minute or more. Each has a transient at 5 dB, and
      between them lie 1 to 6 s of noise up to 20 dB above the heart.
    - `sample` is about 20 recordings a fold: clean, in float, and under Rao et al.'s conditions.
      They give no level for Student-t noise; its scale here is 10 dB below the recording's RMS.
    - `retimed` has a group for each kind of rhythm in `rhythms.csv`, to which annotated hearts are
      played, and `220_to_280_bpm`, for which they are sped up. The keys are `with_rate`,
      `rate_within_5_percent` and `rate_wrong_by_over_10_percent`. A rhythm also has `regular`,
      `irregular` and `longest_period_within_10_percent`.
    - `with_rate_by_diagnosis` and `clips_by_beats_found` are for teaching clips. The second counts
      the clips by the beats that their rate implies, which shows a halved or doubled rate.

    Each method also has `longest_delay_s`, the most time from an interval's end to its emission.
    """
    result: dict[str, Any] = {}
    for method, own in _grouped(rows, lambda row: row.method).items():
        runs = [row for row in own if isinstance(row, Trial)]
        found = {name: _of(some) for name, some in _grouped(runs, lambda t: t.collection).items()}
        retimed = [row for row in own if isinstance(row, RateTrial)]
        for name, some in _grouped(retimed, lambda trial: trial.collection).items():
            groups = _grouped(some, lambda trial: trial.group)
            found[name]["retimed"] = {group: rate_figures(groups[group]) for group in groups}
        result[method] = found | {"longest_delay_s": max(trial.delay_s for trial in runs)}
    return result


def _f1(rows: Iterable[Trial]) -> float:
    return round(f1(np.sum([trial.counts for trial in rows], axis=0)), 4)


def _rates_right(rows: Iterable[Trial], bpm: Callable[[Trial], float | None]) -> float | None:
    rated = [(bpm(trial) or 0) / trial.annotated_bpm for trial in rows if trial.annotated_bpm]
    return fraction(np.abs(np.array(rated) - 1) <= RATE_TOLERANCE)


def _of(collection: Sequence[Trial]) -> dict[str, Any]:
    rows = _grouped(collection, lambda trial: trial.condition)
    found: dict[str, Any] = {}
    if clean := rows.get("clean"):
        counts = np.array([trial.counts for trial in clean])
        patients = [trial.patient for trial in clean]
        found = {
            "recordings": len(clean),
            "f1": _f1(clean),
            "f1_interval": interval(lambda drawn: f1(counts[drawn].sum(axis=0)), patients),
            f"f1_{FOR_ALL}": _f1(rows[FOR_ALL]),
            "rate_within_5_percent": _rates_right(clean, lambda trial: trial.bpm),
            "rate_within_5_percent_where_annotated": _rates_right(clean, lambda t: t.local_bpm),
            "long": {"recordings": len(rows["long"]), "f1": _f1(rows["long"])},
            "sample": {"recordings": len(rows["float"])}
            | {
                f"f1_{name}": _f1(trial for trial in rows[name] if trial.sampled)
                for name in ("clean", "float", *CONDITIONS)
            },
        }
    if hearts := [
        trial for trial in [*rows.get("clean", ()), *rows.get("heart", ())] if trial.good
    ]:
        found["with_rate"] = fraction([trial.bpm is not None for trial in hearts])
        found["irregular"] = fraction([trial.rhythm == "irregular" for trial in hearts])
    if timed := [trial for trial in rows.get("heart", ()) if trial.annotated_bpm]:
        high = [trial for trial in timed if (trial.annotated_bpm or 0) > HIGH_BPM]
        found["against_ecg"] = {
            name: {
                "recordings": len(own),
                "rate_within_5_percent": _rates_right(own, lambda t: t.bpm),
            }
            for name, own in (("all", timed), (f"above_{HIGH_BPM}_bpm", high))
        }
    for kind in ("heart", "lung", "handling", "noise"):
        if kind in rows:
            without = fraction([trial.bpm is None for trial in rows[kind]])
            found[f"unannotated_{kind}"] = {"recordings": len(rows[kind]), "without_rate": without}
    if clips := [trial for trial in rows.get("heart", ()) if trial.clip_s]:
        found |= _of_clips(clips)
    return found


def _of_clips(clips: Sequence[Trial]) -> dict[str, Any]:
    """A clip holds a few whole cycles, so their number shows a rate that is halved or doubled."""
    beats = Counter(round(t.bpm * t.clip_s / 60) for t in clips if t.bpm and t.clip_s)
    return {
        "with_rate_by_diagnosis": {
            name: fraction([trial.bpm is not None for trial in own])
            for name, own in _grouped(clips, lambda trial: trial.diagnosis).items()
        },
        "clips_by_beats_found": {str(count): beats[count] for count in sorted(beats)},
    }
