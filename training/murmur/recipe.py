"""Fitting and scoring the murmur detectors."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ..._murmur import last_record, murmur_of
from ...board_sim.running.backends import Runner
from ...codegen.models.model_file import StoredModel
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.registry import of_method
from ...codegen.stages.murmur import HEART_MURMUR, MEAN_CYCLE
from ...codegen.stages.paper.murmur import MAXIMA, MURMUR_PAPER, TYPICAL_SPWVD
from ...fixedpoint.murmur.legacy import typical_cycle as fixed_typical_cycle
from ...fixedpoint.murmur.paper import maxima as fixed_maxima
from ...reference.arrays import Floats
from ...reference.murmur import cycle_map
from ...reference.murmur.legacy.murmur import features, timing_features
from ...reference.murmur.murmur_scan import FEWEST_HEARD
from ...reference.murmur.paper import maxima
from ...reference.murmur.verdict import CLEAN, FEWEST_CYCLES, SCORE
from ..dataset import Recording
from ..devices import through_front_end
from ..recipe import Context, NotEnoughData, Recipe
from ..trainer import store_layers
from . import paper_models
from .examples import Example, Truth, examples, labelled, other_examples
from .networks import LabelledCycle, fit_networks
from .practice import TrainingExample, training_set
from .scores import Trial, figures
from .staying_on import Check, checks

FEWEST_RECORDINGS = 3
"""A fit needs this many recordings with a murmur, and as many without."""

PAPER_RECORDINGS = 400
"""The paper's stages are slow and its models small, so they are fitted on at most this many."""

FLOAT_EVERY, PAPER_FLOAT_EVERY = 5, 16
"""The reference is slow too, and runs on one real recording in this many."""


def fit(recordings: Sequence[Recording], context: Context) -> dict[str, StoredModel]:
    pairs = labelled(recordings)
    murmurs = sum(truth.present for _, truth in pairs)
    if min(murmurs, len(pairs) - murmurs) < FEWEST_RECORDINGS:
        raise NotEnoughData(
            f"{murmurs} recordings have a murmur and {len(pairs) - murmurs} have none;"
            f" it takes {FEWEST_RECORDINGS} of each"
        )
    used = [recording for recording in recordings if recording.kind != "noise"]
    default = fit_networks(labelled_cycles(used, context), context.seed, used)
    paper = _fit_paper([recording for recording, _ in pairs], context)
    names = [slot.name for slot in (*HEART_MURMUR.models, *MURMUR_PAPER.models)]
    return dict(zip(names, [*default, *paper], strict=True))


def labelled_cycles(recordings: Sequence[Recording], context: Context) -> list[LabelledCycle]:
    """Gives each sound's last mean cycle, and for some also the first that allows a verdict."""
    runner = Runner(Pipeline([MEAN_CYCLE], context.models))

    def run(numbered: tuple[int, TrainingExample]) -> list[LabelledCycle]:
        number, make = numbered
        sound, samples = make()
        means = runner.run(samples)[MEAN_CYCLE.name]
        means = means[
            (means[:, CLEAN] >= FEWEST_CYCLES) & (means[:, cycle_map.HEARD] >= FEWEST_HEARD)
        ]
        early = len(means) > 1 and number % 3 == 0 and not sound.as_recorded
        return [
            LabelledCycle(
                row[cycle_map.HEAD :].astype("f4"), sound.truth, sound.poor, sound.as_recorded
            )
            for row in (means[[0, -1]] if early else means[-1:])
        ]

    seen = list(chain(*context.map(run, enumerate(training_set(recordings, context.seed)))))
    _check_cycles([s.truth for s in seen if s.truth.loud is not None or not s.truth.present])
    return seen


def _check_cycles(truths: Sequence[Truth]) -> None:
    if not any(truth.classes for truth in truths) or all(truth.present for truth in truths):
        raise NotEnoughData("the segmenter finds too few heart cycles")


def _fit_paper(recordings: Sequence[Recording], context: Context) -> list[StoredModel]:
    runner = Runner(Pipeline([TYPICAL_SPWVD, MAXIMA], context.models))

    def run(example: Example) -> tuple[Truth, Floats, Floats]:
        truth, samples = example()
        outputs = runner.run(samples)
        return truth, outputs[TYPICAL_SPWVD.name][-1], outputs[MAXIMA.name]

    drawn = sorted(recordings, key=lambda recording: recording.rng(context.seed).random())
    chosen = examples(drawn[:PAPER_RECORDINGS], context.seed, fitting=True)
    rows = [row for row in context.map(run, chosen) if row[1][CLEAN] >= FEWEST_CYCLES]
    _check_cycles([truth for truth, _, _ in rows])
    truths, typical, records = zip(*rows, strict=True)
    parts, x = (
        np.concatenate(records)[:, maxima.HEAD :],
        timing_features(features(np.array(typical))),
    )
    detector = paper_models.fit_detector(records, truths, context.seed)
    timing = paper_models.fit_timing(x, truths, context.seed)
    return [
        store_layers(detector, parts, fixed_maxima.BITS, recordings, "tanh"),
        store_layers(timing, x, fixed_typical_cycle.BITS, recordings),
    ]


def measure(recordings: Sequence[Recording], context: Context) -> list[Trial | Check]:
    stages = {
        method: stage
        for method in context.methods
        for stage in of_method(method, context.models)
        if stage.job == "murmur"
    }
    if not stages:
        return []
    if not labelled(recordings) and not any(recording.scoring_only for recording in recordings):
        raise NotEnoughData("no heart recording says whether a murmur is present or absent")
    runner = Runner(Pipeline(dict.fromkeys(stages.values()), context.models))
    floats = {m: Runner(Pipeline([s], context.models), "reference") for m, s in stages.items()}

    def run(numbered: tuple[int, Example]) -> list[Trial]:
        number, example = numbered
        truth, sound = example()
        samples = through_front_end(sound)
        outputs, trials = runner.run(samples), []
        for method, stage in stages.items():
            every = PAPER_FLOAT_EVERY if stage is MURMUR_PAPER else FLOAT_EVERY
            in_float = None
            if truth.is_recorded and number % every == 0:
                in_float = murmur_of(floats[method].run(samples)[stage.name]).verdict
            verdicts = outputs[stage.name]
            score = last_record(verdicts)[SCORE]
            trials.append(Trial(method, truth, murmur_of(verdicts), score, in_float))
        return trials

    chosen = examples(recordings, context.seed, fitting=False)
    chosen += other_examples(recordings, context.seed)
    rows: list[Trial | Check] = list(chain(*context.map(run, enumerate(chosen))))
    if default := stages.get("default"):
        alone = Runner(Pipeline([default], context.models))
        rows += checks("default", lambda x: alone.run(x)[default.name], recordings, context)
    return rows


RECIPE = Recipe("murmur", measure, figures, fit, needs=("segment",))
