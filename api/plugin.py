"""All that you need to write a stage of your own. `stethos new NAME` writes an example."""

from collections.abc import Callable, Mapping

import numpy as np

from .codegen.networks.model_stage import model_stage
from .codegen.pipelines.registry import all_stages, select
from .codegen.pipelines.stage import (
    AUDIO,
    Blockwise,
    Events,
    Record,
    Stage,
    Streaming,
    blocks,
    scaled,
)
from .codegen.plugins.loading import load
from .common.errors import StethosError
from .fixedpoint.arith import bit_length, mul_32x16, quantise, round_shift, saturate
from .reference import RATE
from .reference.arrays import Floats, Ints
from .reference.marks import mark

__all__ = [
    "AUDIO",
    "RATE",
    "Blockwise",
    "Events",
    "Record",
    "Stage",
    "Streaming",
    "bit_length",
    "blocks",
    "draft",
    "load",
    "mark",
    "model_stage",
    "mul_32x16",
    "quantise",
    "round_shift",
    "saturate",
    "scaled",
    "stage",
]


def stage(name: str) -> Stage:
    """The stage that `--stage name` picks: one of Stethos's, or of an earlier plug-in."""
    try:
        chosen = select([name])
    except StethosError as error:
        raise StethosError(f"{error}. If it is another plug-in's, give that one first") from error
    if len(chosen) == 1:
        return chosen[0]
    named = (each for each in chosen if name in (each.name, each.handler))
    return next(named, all_stages().get(name, chosen[0]))


def draft(
    name: str, reference: Callable[..., Floats], inputs: Mapping[str, Stage | None] | None = None
) -> Stage:
    """A stage that has only its float function so far, which is all that `ranges` needs."""

    def missing(*_: Ints) -> Ints:
        raise StethosError("it is a draft, which has only its float function")

    feeds = {"push": AUDIO} if inputs is None else inputs
    return Stage(name, "", Streaming(""), Record(np.int32), reference, missing, inputs=feeds)
