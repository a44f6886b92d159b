"""The features of a clip as the integers that a model takes."""

from dataclasses import dataclass

import numpy as np

from ...reference.arrays import Ints
from ...reference.networks.clips import Clips
from .. import mel
from ..arith import quotient, round_shift
from .formats import Output


@dataclass(frozen=True)
class Scaling:
    """A feature becomes `(feature - centre_q8) * multiplier / 2**shift` steps of the model's input.

    The three arrays have one shape, with a row for each frame or one for all, and likewise columns.
    """

    centre_q8: Ints
    multiplier: Ints
    shift: Ints
    output: Output


def clip_input(clip: Ints, clips: Clips, scaling: Scaling) -> Ints:
    rows = mel.features(clip, clips.settings)
    if clips.layout == "mean":
        rows = quotient(np.sum(rows, axis=0, keepdims=True), len(rows))
    steps = round_shift((rows - scaling.centre_q8) * scaling.multiplier, scaling.shift)
    return clips.flattened(scaling.output.place(steps))
