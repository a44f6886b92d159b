"""Noise frames as typed results."""

from dataclasses import dataclass

from .reference.arrays import Floats
from .reference.noise.noise import FRAME_S


@dataclass(frozen=True)
class NoiseFrame:
    start_s: float
    """When the frame starts."""
    end_s: float
    """When it ends."""
    score: float
    """The higher it is, the surer the frame is noisy."""
    noisy: bool
    """Whether the score is above 0."""


def noise_frames(scores: Floats, *, first: int = 0) -> tuple[NoiseFrame, ...]:
    """`first` is how many frames came before these."""
    return tuple(
        NoiseFrame(number * FRAME_S, (number + 1) * FRAME_S, round(score, 4), score > 0)
        for number, score in enumerate(scores.tolist(), first)
    )
