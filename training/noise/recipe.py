"""Fitting and scoring the noise detectors."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from ...board_sim.running.backends import Runner
from ...codegen.conversion.packing import packed
from ...codegen.models.model_file import StoredModel
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.registry import of_method, select
from ...codegen.stages.noise import NOISE_FRAME, NOISE_SUMMARY
from ...codegen.stages.paper.noise import NOISE_PAPER, POWER_RATIO
from ...fixedpoint import bands
from ...fixedpoint.noise.paper.imbalance import BITS
from ...reference.arrays import Floats, Ints
from ...reference.noise.noise_summary import STEP_INPUTS, noise_summaries, step_inputs, steps_of
from ..dataset import Recording
from ..recipe import Context, NotEnoughData, Recipe, store
from ..scoring import fraction, interval
from ..trainer import store_layers
from .examples import Examples
from .frames import LEAST_FRAMES, SNRS_DB, Frame, frames_of, starts_of
from .network import batches, fit_network
from .reduced_svm import reduce_svm

KINDS = ("clean", "mixed", "marked")

MOST_STEPS, CALIBRATION_FRAMES = 10_000, 1000
PAPER_FRAMES, PAPER_VECTORS = 6000, 100


def fit(recordings: Sequence[Recording], context: Context) -> dict[str, StoredModel]:
    hearts = [r for r in recordings if r.kind == "heart" and (len(r.states) or r.noisy_spans())]
    clips = [r for r in recordings if r.kind == "noise" and r.samples.any()]
    if not clips or sum(bool(starts_of(r, "clean")) for r in hearts) < LEAST_FRAMES:
        raise NotEnoughData(
            f"it needs noise clips, and {LEAST_FRAMES} hearts with 3 s of states in a .tsv file"
        )
    used = [*hearts, *clips, *(r for r in recordings if r.kind == "handling")]
    steps = min(100 + 8 * len(hearts), MOST_STEPS)
    default = fit_default(Examples(used, context), steps, context.seed, used)
    return default | {NOISE_PAPER.name: _fit_paper(hearts, clips, context)}


def fit_default(
    examples: Examples, steps: int, seed: int, used: Sequence[Recording]
) -> dict[str, StoredModel]:
    step, frame = fit_network(batches(examples, np.random.default_rng(seed)), steps, seed)
    levels = examples.draw(min(CALIBRATION_FRAMES, steps))[0].astype(np.float64)
    inputs = step_inputs(steps_of(levels)).reshape(-1, STEP_INPUTS)
    hearing = packed(store_layers(step, inputs, bands.BITS, used), inputs)
    rows = noise_summaries(levels, hearing.reference)
    deciding = packed(store_layers(frame, rows, bands.BITS, used), rows, alike=False)
    return {NOISE_SUMMARY.models[0].name: hearing, NOISE_FRAME.name: deciding}


def _fit_paper(hearts: list[Recording], clips: list[Recording], context: Context) -> StoredModel:
    runner = Runner(Pipeline([POWER_RATIO]))

    def rows(recording: Recording) -> list[tuple[Floats, bool]]:
        # An SVM's time grows with the square of its rows, so each recording gives only a few.
        frames = [f for f in frames_of(recording, clips, context.seed) if f.kind != "marked"]
        chosen = recording.rng(context.seed).permutation(len(frames))[
            : PAPER_FRAMES // len(hearts) + 1
        ]
        return [
            (runner.run(frames[at].samples)[POWER_RATIO.name][0], frames[at].kind != "clean")
            for at in chosen
        ]

    x, noisy = map(np.array, zip(*chain(*context.map(rows, hearts)), strict=True))
    model = make_pipeline(StandardScaler(), SVC(class_weight="balanced")).fit(x, noisy)
    reduce_svm(model[-1], model[0].transform(x), PAPER_VECTORS)
    return store(model, x, BITS, [*hearts, *clips])


@dataclass(frozen=True)
class Row:
    """One frame's decisions by method: through the integer C and, for some frames, in float."""

    patient: str
    kind: str
    snr_db: int | None
    noisy: dict[str, bool]
    noisy_in_float: dict[str, bool]


def measure(recordings: Sequence[Recording], context: Context) -> list[Row]:
    clips = [r for r in recordings if r.kind == "noise"]
    methods = [m for m in context.methods if any(s.job == "noise" for s in of_method(m))]
    stages = {method: select(["noise"], method, context.models)[0] for method in methods}
    if not stages:
        return []
    pipeline = Pipeline(dict.fromkeys(stages.values()), context.models)
    integer, reference = Runner(pipeline), Runner(pipeline, "reference")

    def decide(runner: Runner, frame: Frame) -> dict[str, bool]:
        scores = runner.run(frame.samples)
        return {method: bool(scores[stage.name][0] > 0) for method, stage in stages.items()}

    def rows(recording: Recording) -> list[Row]:
        return [
            Row(
                recording.patient,
                frame.kind,
                frame.snr_db,
                decide(integer, frame),
                {} if frame.kind == "mixed" else decide(reference, frame),
            )
            for frame in frames_of(recording, clips, context.seed)
        ]

    return list(chain(*context.map(rows, (r for r in recordings if r.kind == "heart"))))


def summarise(rows: list[Row]) -> dict[str, Any]:
    """How well each method tells noisy frames of 3 s from clean ones.

    `frames` counts the `clean` frames, those with a transient `mixed` in, and those that people
    `marked` as noisy. Each method then has these figures. `sensitivity` is the fraction of mixed
    frames that it flags, and `sensitivity_by_snr_db` is the same at each signal-to-noise ratio.
    `specificity` is the fraction of clean frames that it passes. `balanced_accuracy` is the mean of
    the two, and `balanced_accuracy_interval` is its 95% interval, from resampling the patients.
    `marked_noise_flagged` is the fraction of marked frames that it flags. `agreement_with_float`
    is the fraction of clean and marked frames on which the float reference decides the same.
    """
    kinds = [row.kind for row in rows]
    counts = {kind: kinds.count(kind) for kind in KINDS}
    return {"frames": counts} | {method: _figures(rows, method) for method in rows[0].noisy}


def _figures(rows: list[Row], method: str) -> dict[str, Any]:
    flagged = np.array([row.noisy[method] for row in rows])
    clean, mixed, marked = (np.array([row.kind == kind for row in rows]) for kind in KINDS)

    def balanced(at: Ints) -> float:
        hits, passes = flagged[at][mixed[at]], ~flagged[at][clean[at]]
        return float(hits.mean() + passes.mean()) / 2 if len(hits) and len(passes) else np.nan

    patients = [row.patient for row in rows]
    return {
        "balanced_accuracy": round(balanced(np.arange(len(rows))), 4) if mixed.any() else None,
        "balanced_accuracy_interval": interval(balanced, patients) if mixed.any() else None,
        "sensitivity": fraction(flagged[mixed]),
        "specificity": fraction(~flagged[clean]),
        "sensitivity_by_snr_db": {
            str(snr): fraction([row.noisy[method] for row in rows if row.snr_db == snr])
            for snr in SNRS_DB
        },
        "marked_noise_flagged": fraction(flagged[marked]),
        "agreement_with_float": fraction(
            [row.noisy[method] == row.noisy_in_float[method] for row in rows if row.noisy_in_float]
        ),
    }


RECIPE = Recipe("noise", measure, summarise, fit)
