"""Finds the few synthetic ticks, drums and voices that a fitted segmenter takes for a heart."""

import numpy as np

from ...board_sim.running.backends import Runner
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.stages.segment import RHYTHM_CONTRAST
from ...codegen.stages.spectra import BANDS
from ...reference import synth
from ...reference.states import UNKNOWN
from .. import trainer
from ..recipe import Context
from ..trainer import Layers
from .context_net import logits
from .synthetic_sounds import babble, music, ticks
from .tracks import Track, track_of

MAKERS = (ticks, music, ticks, music, babble)

KEPT = 0.05
"""The fraction of the sounds that is kept."""


def hard_negatives(net: list[Layers], count: int, context: Context) -> list[Track]:
    """Those of `count` new sounds in which `net` gives a heart the greatest mean probability."""
    jax, runner = trainer.load_jax(), Runner(Pipeline([BANDS, RHYTHM_CONTRAST]))
    no_heart = jax.jit(lambda x: jax.nn.softmax(logits(net, x), axis=0)[UNKNOWN].mean())

    def scored(each: tuple[int, np.random.Generator]) -> tuple[float, Track]:
        number, rng = each
        samples = synth.to_samples(MAKERS[number % len(MAKERS)](rng))
        features = runner.run(samples)[RHYTHM_CONTRAST.name].T[..., None].astype(np.float32)
        return float(no_heart(features)), track_of(runner, samples, UNKNOWN)

    rngs = np.random.default_rng([context.seed, count]).spawn(count)
    ranked = sorted(context.map(scored, enumerate(rngs)), key=lambda each: each[0])
    return [track for _, track in ranked[: 1 + int(KEPT * count)]]
