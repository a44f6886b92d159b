"""The default segmenter and murmur detector under each device condition. Nothing is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import soxr

from ..._murmur import murmur_of
from ..._segments import segmentation
from ...board_sim.running.backends import Runner
from ...board_sim.running.front_end import condition
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.registry import select
from ...reference import RATE
from ...reference.arrays import Ints, Samples
from ..dataset import Recording
from ..devices import CONDITIONS, through_front_end, under
from ..mixing import decibels_down
from ..recipe import Context, NotEnoughData, Recipe
from ..scoring import f1, fraction, sound_counts

CLEAN, BYPASSED, QUIET = "clean", "without_front_end", "quiet_48_khz"

QUIET_RATE, QUIET_DB, QUIET_OFFSET = 48000, 70, 0.01
"""A 24-bit microphone whose peak is this far below full scale, and its offset."""


@dataclass(frozen=True)
class Trial:
    """One recording's counts of heart sounds, and its verdicts, by condition."""

    collection: str
    murmur: str
    counts: dict[str, Ints]
    verdicts: dict[str, str]


def quiet_microphone(x: Samples) -> Samples:
    """What the jobs get of `x` from a very quiet 24-bit microphone."""
    sound = soxr.resample(x - x.mean(), RATE, QUIET_RATE)
    sound *= decibels_down(QUIET_DB) / (np.abs(sound).max() or 1)
    words = np.round((sound + QUIET_OFFSET) * 2**23).astype(np.int32) << 8
    return condition([words], QUIET_RATE).samples


def _murmur_label(recording: Recording) -> str:
    label = recording.labels.get("murmur", "")
    return label if label in ("present", "absent") else ""


def measure(recordings: Sequence[Recording], context: Context) -> list[Trial]:
    if "default" not in context.methods:
        return []
    hearts = [
        r for r in recordings if r.kind == "heart" and (r.annotated_spans() or _murmur_label(r))
    ]
    if not hearts:
        raise NotEnoughData("no heart recording has annotated states or a murmur label")
    segment, murmur = (select([job], models=context.models) for job in RECIPE.needs)
    runner = Runner(Pipeline([*segment, *murmur], context.models))

    def run(recording: Recording) -> Trial:
        x = recording.samples
        inputs = {BYPASSED: x, CLEAN: through_front_end(x), QUIET: quiet_microphone(x)}
        inputs |= {name: under(name, recording, context.seed) for name in CONDITIONS}
        trial = Trial(recording.collection, _murmur_label(recording), {}, {})
        for name, samples in inputs.items():
            outputs = runner.run(samples)
            found = segmentation((outputs[s.name] for s in segment), len(samples) / RATE).states
            trial.counts[name] = sound_counts(recording.states, np.reshape(found, (-1, 3)))
            trial.verdicts[name] = murmur_of(*(outputs[stage.name] for stage in murmur)).verdict
        return trial

    return context.map(run, hearts)


def _figures(trials: Sequence[Trial], name: str) -> dict[str, float | None]:
    counts = np.sum([trial.counts[name] for trial in trials], axis=0)
    right = [
        [trial.verdicts[name] == label for trial in trials if trial.murmur == label]
        for label in ("present", "absent")
    ]
    return {
        "f1": round(f1(counts), 4) if counts.any() else None,
        "murmur_balanced_accuracy": fraction([np.mean(r) for r in right] if all(right) else []),
        "same_verdict": fraction([t.verdicts[name] == t.verdicts[CLEAN] for t in trials]),
    }


def summarise(trials: Sequence[Trial]) -> dict[str, Any]:
    """The default segmenter and murmur detector behind the front end, under device conditions.

    The keys are the collections. Each has `recordings`, and for each condition `f1`,
    `murmur_balanced_accuracy`, and `same_verdict`: the fraction that get the clean recording's
    verdict.

    | Condition | What is done to the recording |
    |---|---|
    | `clean` | Nothing. |
    | `without_front_end` | Nothing, and it goes straight to the jobs. |
    | `quiet_48_khz` | It has 24 bits at 48 kHz, a peak of -70 dBFS and an offset of 1%. |
    | `hum_50`, `hum_60_loud` | Harmonics 1, 2, 3, 5 and 7 of the mains, at 0 and +10 dB. |
    | `buzz_60` | Twelve equal harmonics, together at -20 dB. |
    | `diaphragm`, `bell` | Band-pass filters of 100 to 500 Hz and of 20 to 200 Hz. |
    | `small_microphone` | A high-pass filter of order 4 at 150 Hz. |
    | `lost_packets` | A fifth of the 30 ms packets are zeros. |
    | `automatic_gain` | An amplifier levels the sound over 125 ms. |
    | `clipped` | The loudest 3% of the samples are cut flat. |
    | `radio_spikes` | One sample in each 102.4 ms is replaced by twice the sound's peak. |

    Hum is up to 0.2 Hz off its nominal frequency, and wanders by 0.03 Hz.
    """
    scores = {}
    for collection in dict.fromkeys(trial.collection for trial in trials):
        own = [trial for trial in trials if trial.collection == collection]
        by_condition = {name: _figures(own, name) for name in own[0].counts}
        scores[collection] = {"recordings": len(own), **by_condition}
    return scores


RECIPE: Recipe = Recipe("front_end", measure, summarise, needs=("segment", "murmur"))
