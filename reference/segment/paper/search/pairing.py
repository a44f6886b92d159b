"""Pairs candidate sounds into possible beats, each an S1 and the S2 after it.

A candidate is a row of (peak, before, after, score, known). Times are frames of 10 ms: the sound
runs from peak - before up to peak + after, and `known` frames had passed when it was found.
"""

import numpy as np

from ....arrays import Floats, Ints
from . import contour

MIN_SPACING = 6
"""No finder gives candidates closer than this."""

MIN_GAP, MAX_GAP = 11, 50
"""The frames from the peak of S1 to that of S2."""

MOST_PER_SOUND = (MAX_GAP - MIN_GAP) // MIN_SPACING + 1

LOUDNESS_CAP, PITCH_CAP = 6, 2
LOUDNESS_WEIGHT, PITCH_WEIGHT, LENGTH_WEIGHT = 10, 6, 1
WEIGHT_BITS = 3
"""The weights are in eighths."""

PEAK, SOUND = 0, slice(0, 3)
"""These pick a candidate's peak, and its peak with the frames before and after it."""

S1, S2 = slice(0, 3), slice(3, 6)
SCORE, BRIGHTNESS, KNOWN = 6, 7, 8
"""A beat is a row of each sound's (peak, before, after), and then these."""


def pair(candidates: Floats, frames: Floats) -> Floats:
    """Every possible beat, in the order of its S2 and then of its S1. `frames` is the contour.

    A beat has the score of its weaker candidate. It gains if both are loud, and if the second is
    the higher and the shorter, which is all that tells S1 from S2 in a fast heart.
    """
    peak, before, after, score, known = candidates.T
    at = peak.astype(np.int64)
    first, second = possible_pairs(at)
    _, loudness, pitch, brightness = frames[at + contour.LAG].T
    loudness, length = loudness.clip(-LOUDNESS_CAP, LOUDNESS_CAP), before + after
    cues = (
        LOUDNESS_WEIGHT * (loudness[first] + loudness[second])
        + PITCH_WEIGHT * (pitch[second] - pitch[first]).clip(-PITCH_CAP, PITCH_CAP)
        + LENGTH_WEIGHT * (length[first] - length[second])
    )
    return np.column_stack(
        [
            candidates[first, SOUND],
            candidates[second, SOUND],
            np.minimum(score[first], score[second]) + cues / 2**WEIGHT_BITS,
            (brightness[first] + brightness[second]) / 2,
            known[second],
        ]
    )


def possible_pairs(peaks: Ints) -> tuple[Ints, Ints]:
    """The numbers of the first and the second candidate of each pair that may be a beat."""
    later, back = np.mgrid[: len(peaks), MAX_GAP // MIN_SPACING : 0 : -1]
    gaps = peaks[later] - peaks[np.maximum(later - back, 0)]
    possible = (later >= back) & (gaps >= MIN_GAP) & (gaps <= MAX_GAP)
    return (later - back)[possible], later[possible]
