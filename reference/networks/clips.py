"""A model that is run on the features of one clip of the audio after another."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .. import mel
from ..arrays import Floats, Ints, Number

Layout = Literal["features_first", "frames_first", "mean"]

FULL_SCALE = 32768


@dataclass(frozen=True)
class Clips:
    """Clips of `window` samples, every `hop` samples, and how their features reach a model.

    `mean` and `std` standardise the features. They have a row for each frame, or one for all, and a
    column for each feature, or one for all.
    """

    window: int
    hop: int
    settings: mel.Settings
    layout: Layout
    mean: Floats
    std: Floats

    @property
    def frames(self) -> int:
        return self.settings.frames(self.window)

    @property
    def shape(self) -> tuple[int, int]:
        """The rows of features that the model takes, and the features in a row."""
        return 1 if self.layout == "mean" else self.frames, self.settings.width

    def spans(self, samples: int) -> Ints:
        """The start and the end of each whole clip in so many samples."""
        starts = np.arange(0, samples - self.window + 1, self.hop)
        return np.column_stack([starts, starts + self.window])

    def cut(self, x: NDArray[Number]) -> Iterator[NDArray[Number]]:
        return (x[start:end] for start, end in self.spans(len(x)))

    def flattened(self, rows: NDArray[Number]) -> NDArray[Number]:
        """A clip's rows of features in the order of the model's inputs."""
        return (rows.T if self.layout == "features_first" else rows).ravel()


def clip_input(clip: Floats, clips: Clips) -> Floats:
    """What the model takes for one clip, which is in the units of int16 samples."""
    rows = mel.features(clip / FULL_SCALE, clips.settings)
    if clips.layout == "mean":
        rows = rows.mean(axis=0, keepdims=True)
    return clips.flattened((rows - clips.mean) / clips.std)
