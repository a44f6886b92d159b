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
from ...reference.segment.rhythm_scores import CONTEXTS, MEMORY
from ...reference.segment.state_logits import model_inputs
from ..dataset import Recording
from ..recipe import Context, NotEnoughData, Recipe
from ..trainer import store_layers
from .context_net import fit_net
from .examples import Examples
from .hard_negatives import hard_negatives
from .rate_scores import RateTrial
from .scores import Trial, figures, trials
from .tracks import Track, make_tracks

FEWEST = 4
MOST_STEPS = 80_000
CALIBRATION_BATCHES = 12

FURTHER_PART = 16
"""The fit then goes on for one step in so many, with the sounds that misled it."""

STATE_BIASES = np.array([-0.5, 0, 0, 0, -0.5], np.float32)
"""These are added to the fitted logits. Where the network is in doubt it gives the commonest
states, no heart and diastole, and so it would lose faint hearts and early beats."""


def fit(recordings: Sequence[Recording], context: Context) -> dict[str, StoredModel]:
    annotated = sum(r.kind == "heart" and bool(r.annotated_spans()) for r in recordings)
    if annotated < FEWEST:
        raise NotEnoughData(f"{annotated} hearts have a .tsv of states, and it takes {FEWEST}")
    steps = min(300 + 50 * annotated, MOST_STEPS)  # More data repays longer fitting.
    return fit_tracks(make_tracks(recordings, context), steps, context, recordings)


def fit_tracks(
    pools: Mapping[str, Sequence[Track]], steps: int, context: Context, used: Sequence[Recording]
) -> dict[str, StoredModel]:
    seed, further = context.seed, steps // FURTHER_PART
    net = fit_net(Examples(pools, np.random.default_rng(seed)).batches(), steps, seed)
    pools = {**pools, "hard_negatives": hard_negatives(net, further, context)}
    batches = Examples(pools, np.random.default_rng(seed + 1)).batches()
    net = fit_net(batches, further, seed, net)
    weights, biases = net[-1][-1]
    net[-1][-1] = weights, biases + STATE_BIASES
    excerpts = [excerpt for x, _ in islice(batches, CALIBRATION_BATCHES) for excerpt in x.T]
    features = np.concatenate(excerpts, dtype=np.float64)
    models: dict[str, StoredModel] = {}
    for slot, layers in zip(HEART_SCORES.models, net, strict=True):
        before = [model.reference for model in models.values()]
        rows = model_inputs(features, before, CONTEXTS, MEMORY)[-1]
        bits = CHANNEL_BITS if models else bands.BITS
        models[slot.name] = packed(store_layers(layers, rows, bits, used), rows)
    return models


def measure(recordings: Sequence[Recording], context: Context) -> list[Trial | RateTrial]:
    if not any(r.annotated_spans() or r.kind != "heart" or r.scoring_only for r in recordings):
        raise NotEnoughData("no heart has a .tsv of states, and there is no other sound")
    methods = [m for m in context.methods if any(s.job == "segment" for s in of_method(m))]
    return [trial for method in methods for trial in trials(method, recordings, context)]


RECIPE = Recipe("segment", measure, figures, fit)
