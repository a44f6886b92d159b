"""The recurrent network that turns band levels into masks, for the denoiser and the canceller.

One MLP runs once a frame. It reads the levels against their running means, the shape of those
means, and its own state. It gives a gate and a candidate for each unit of the state, and an offset
and a slope for each band's mask. Only differences of levels are read, so the recording's level does
not matter. Levels are log2 of power: one unit is 3.01 dB.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from .arrays import Floats, Ints
from .models.model import Model

MEMORY = 128
"""Each band's running mean covers about this many frames. Until then it is a plain mean."""

STATE_GAIN = 8
"""A unit lies from 0 to 1, and starts at a half. The MLP reads (unit - 1/2) times this."""

SLOPE_SPAN = 4
"""A mask's logit is its offset, plus its slope for each `SLOPE_SPAN` units of level over the mean.

This and `STATE_GAIN` make all of a layer's weights alike in size, so that 8 bits hold them.
"""

LEAST_GATE = 1 / 256
"""Every unit moves at least this far towards its candidate, so none can hold a value for ever."""


@dataclass(frozen=True, eq=False)
class Design:
    """`floors` are the bands' least levels, and `units` is the size of the state.

    The masks are for the frame that lies `ahead` frames before the newest. The first `lead_in`
    frames have windows that are partly empty, and the means forget them.
    """

    floors: Floats
    units: int
    ahead: int
    lead_in: int

    @property
    def bands(self) -> int:
        return len(self.floors)

    @property
    def features(self) -> int:
        return (3 if self.ahead else 2) * self.bands

    @property
    def inputs(self) -> int:
        """The MLP reads the features and then the state."""
        return self.features + self.units

    @property
    def outputs(self) -> int:
        return 2 * (self.units + self.bands)

    @property
    def splits(self) -> list[int]:
        """Where the outputs divide into gates, candidates, offsets and slopes."""
        return [self.units, 2 * self.units, 2 * self.units + self.bands]


def running_means(levels: Floats, design: Design) -> Floats:
    """Each band's mean after each frame. Silent frames are left out."""
    audible = (levels > design.floors + 1e-9).any(axis=1)
    means = np.vstack([design.floors, levels[audible]])
    first, settled = 1 + design.lead_in, 1 + design.lead_in + MEMORY
    opening = means[first:settled]
    opening[:] = opening.cumsum(axis=0) / np.arange(1, len(opening) + 1)[:, None]
    if len(means) > settled:
        pole = 1 - 1 / MEMORY
        means[settled:], _ = scipy.signal.lfilter(
            [1 - pole], [1, -pole], means[settled:], axis=0, zi=pole * opening[-1:]
        )
    return means[np.cumsum(audible)]


def masked_frames(count: int, design: Design) -> Ints:
    """The frame that each row's masks are for. The first frame stands for all before it."""
    return np.maximum(np.arange(count) - design.ahead, 0)


def features(levels: Floats, design: Design) -> Floats:
    """What the MLP reads besides its state, with a row for each frame.

    A row begins with the excess, which is the masked frame's levels over the means. A network that
    looks ahead also reads the newest frame's excess. The shape of the means comes last.
    """
    means = running_means(levels, design)
    excess = levels[masked_frames(len(levels), design)] - means
    shape = means - means.mean(axis=1, keepdims=True)
    return np.hstack([excess, levels - means, shape] if design.ahead else [excess, shape])


def masks(levels: Floats, model: Model, design: Design) -> Floats:
    """For each row of `levels`, the fraction of each band to remove."""
    rows, state = features(levels, design), np.full(design.units, 0.5)
    scores = np.zeros((len(rows), design.outputs))
    for row, score in zip(rows, scores, strict=True):
        score[:] = model.scores(np.concatenate([row, STATE_GAIN * (state - 0.5)])[None])
        gates, candidates = scipy.special.expit(score[: 2 * design.units]).reshape(2, -1)
        state += np.maximum(gates, LEAST_GATE) * (candidates - state)
    _, _, offsets, slopes = np.hsplit(scores, design.splits)
    return np.asarray(scipy.special.expit(offsets + slopes * rows[:, : design.bands] / SLOPE_SPAN))
