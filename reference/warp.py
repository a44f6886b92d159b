"""Piecewise linear time warping by dynamic programming, after Nielsen et al. 1998.

They maximise the sum of the pieces' correlation coefficients, which gives a sound's noisy tails as
much say as its body. This minimises the squared distance.
"""

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints, Number

MOVES = np.arange(-2, 3)
"""The steps by which each joint between two pieces may move. The two ends stay."""

MOST_PIECES = 16


def joints(length: int, pieces: int, step: int) -> tuple[Ints, Ints]:
    """Where each piece may start and end, as arrays over (piece, start's move, end's move, 1)."""
    places = np.arange(pieces + 1)[:, None] * (length // pieces) + step * MOVES
    places[0], places[-1] = 0, length
    return places[:-1, :, None, None], places[1:, None, :, None]


def best_path(candidates: NDArray[Number], target: NDArray[Number]) -> NDArray[Number]:
    """The chain of `candidates`, laid out as by `joints`, that is nearest to `target`."""
    pieces = len(candidates)
    costs = ((candidates - target.reshape(pieces, 1, 1, -1)) ** 2).sum(axis=-1)
    totals: NDArray[Number] = np.zeros(len(MOVES), costs.dtype)
    origins = []
    for cost in costs:
        reached = totals[:, None] + cost
        totals = reached.min(axis=0)
        origins.append(reached.argmin(axis=0))
    path = [0]
    for origin in reversed(origins):
        path.insert(0, origin[path[0]])
    return candidates[np.arange(pieces), path[:-1], path[1:]].ravel()


def warp(template: Floats, target: Floats, pieces: int, step: int) -> Floats:
    """`template` with its equal `pieces` stretched or squeezed to lie nearest to `target`.

    Both have one length, which `pieces` divides. `step` is less than a quarter of a piece.
    """
    start, end = joints(len(template), pieces, step)
    size = len(template) // pieces
    times = start + (end - start) * np.arange(size) / size
    return best_path(np.interp(times, np.arange(len(template)), template), target)
