"""Fitting the default segmenter, and scoring every segmenter."""

from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from ...codegen.conversion.packing import packed
from ...codegen.models.model_file import StoredModel
from ...codegen.pipelines.registry import of_method
from ...codegen.stages.segment import HEART_SCORES
from ...fixedpoint import bands
from ...fixedpoint.segment.state_logits import CHANNEL_BITS
from ...reference.segment.rhythm_scores import CONTEXTS
from ...reference.segment.state_logits import model_inputs
from ..dataset import Recording
from ..recipe import Context, NotEnoughData, Recipe
from ..trainer import store_layers
from .context_net import fit_net
from .examples import Examples
from .rate_scores import RateTrial
from .scores import Trial, figures, trials
from .tracks import Track, make_tracks

FEWEST = 4
MOST_STEPS = 30_000
CALIBRATION_BATCHES = 12


def fit(recordings: Sequence[Recording], context: Context) -> dict[str, StoredModel]:
    annotated = sum(r.kind == "heart" and bool(r.annotated_spans()) for r in recordings)
    if annotated < FEWEST:
        raise NotEnoughData(f"{annotated} hearts have a .tsv of states, and it takes {FEWEST}")
    steps = min(300 + 25 * annotated, MOST_STEPS)  # More data repays longer fitting.
    return fit_tracks(make_tracks(recordings, context), steps, context.seed, recordings)


def fit_tracks(
    pools: Mapping[str, Sequence[Track]], steps: int, seed: int, used: Sequence[Recording]
) -> dict[str, StoredModel]:
    batches = Examples(pools, np.random.default_rng(seed)).batches()
    net = fit_net(batches, steps, seed)
    excerpts = [excerpt for x, _ in islice(batches, CALIBRATION_BATCHES) for excerpt in x.T]
    features = np.concatenate(excerpts, dtype=np.float64)
    models: dict[str, StoredModel] = {}
    for slot, layers in zip(HEART_SCORES.models, net, strict=True):
        rows = model_inputs(features, [model.reference for model in models.values()], CONTEXTS)[-1]
        bits = CHANNEL_BITS if models else bands.BITS
        models[slot.name] = packed(store_layers(layers, rows, bits, used), rows)
    return models


def measure(recordings: Sequence[Recording], context: Context) -> list[Trial | RateTrial]:
    if not any(r.annotated_spans() or r.kind != "heart" or r.scoring_only for r in recordings):
        raise NotEnoughData("no heart has a .tsv of states, and there is no other sound")
    methods = [m for m in context.methods if any(s.job == "segment" for s in of_method(m))]
    return [trial for method in methods for trial in trials(method, recordings, context)]


RECIPE = Recipe("segment", measure, figures, fit)
