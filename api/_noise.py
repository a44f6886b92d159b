"""Noise frames as typed results."""

from dataclasses import dataclass

from .reference.arrays import Floats
from .reference.noise.noise import FRAME_S


@dataclass(frozen=True)
class NoiseFrame:
    start_s: float
    end_s: float
    score: float
    noisy: bool


def noise_frames(scores: Floats) -> tuple[NoiseFrame, ...]:
    return tuple(
        NoiseFrame(number * FRAME_S, (number + 1) * FRAME_S, round(score, 4), score > 0)
        for number, score in enumerate(scores.tolist())
    )
