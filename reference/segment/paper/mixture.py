"""Rao et al.'s goodness of fit: a line and two Gaussians, fitted to the contour around a beat.

With the widths fixed the fit is linear, so it is solved for each pair from a small grid.
The paper's gradient descent is here too, for comparison.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints, Number
from .search import contour
from .search.pairing import S1, S2, SCORE

MARGIN = 8
"""The frames that are fitted before S1 and after S2."""

WIDTHS = 2 * 1.5 ** np.arange(3)
"""The grid for equation 4's d and f, in frames."""

EXTENTS = np.array([[3, 7], [3, 9], [4, 10]])
"""For each width, the frames of a sound before its peak and from its peak on."""

GRID = np.array(list(product(range(len(WIDTHS)), repeat=2)))

ERROR_FLOOR = 2.0**-6
"""Added to the line's squared error per frame, and as a fraction of that to the mixture's."""

HEIGHT_CAP, WIDTH_WEIGHT, OFFSET = 4, 1.5, -4

Fit = Callable[[Floats], tuple[Floats, Floats, Floats]]
"""A fit takes rows of levels, and gives each one's squared error, heights and widths."""


def spans(
    beats: NDArray[Number], frames: NDArray[Number]
) -> Iterator[tuple[Ints, NDArray[Number]]]:
    """The beats of each length, and a row of the contour's levels around each."""
    peaks = beats[:, [S1.start, S2.start]].astype(np.int64)
    gaps = peaks[:, 1] - peaks[:, 0]
    for gap in np.unique(gaps):
        which = np.flatnonzero(gaps == gap)
        at = peaks[which, :1] + contour.LAG + np.arange(-MARGIN, gap + MARGIN + 1)
        yield which, frames[np.maximum(at, 0), contour.LEVEL]


def distances(length: int) -> Ints:
    """The frames from S1, and in a second row from S2, of each point of a span."""
    return np.asarray(np.arange(length) - [[MARGIN], [length - 1 - MARGIN]])


def _without_line(rows: Floats) -> Floats:
    length = rows.shape[-1]
    time = np.arange(length) - (length - 1) / 2
    line = rows.mean(axis=-1)[..., None] + (rows @ time)[..., None] * time / (time @ time)
    return np.asarray(rows - line)


@cache
def _grid_solvers(length: int) -> tuple[Floats, Floats]:
    """For each pair of widths, its Gaussians less their lines, and their pseudo-inverse."""
    bells = _without_line(np.exp(-((distances(length) / WIDTHS[GRID, None]) ** 2)))
    return bells, np.linalg.pinv(bells).astype(np.float64)


def grid_fit(levels: Floats) -> tuple[Floats, Floats, Floats]:
    """Least squares at each pair of widths, and the best of those."""
    bells, inverses = _grid_solvers(levels.shape[1])
    wanted = _without_line(levels)
    heights = wanted @ inverses
    errors = ((wanted - heights @ bells) ** 2).sum(axis=2)
    best, each = errors.argmin(axis=0), np.arange(len(levels))
    return errors[best, each], heights[best, each], WIDTHS[GRID[best]]


def descent_fit(
    levels: Floats, steps: int = 100, rate: float = 1e-3
) -> tuple[Floats, Floats, Floats]:
    """Gradient descent with the paper's settings, where time and level each run from 0 to 1."""
    count, length = levels.shape
    scale = np.maximum(np.ptp(levels, axis=1, keepdims=True), ERROR_FLOOR)
    wanted = (levels - levels.min(axis=1, keepdims=True)) / scale
    basis = np.vstack([np.ones(length), np.linspace(0, 1, length)])
    apart = distances(length) / (length - 1)
    line, heights, widths = (np.full((count, 2), start) for start in (0.0, 0.5, 0.1))
    for left in range(steps, -1, -1):
        squares = (apart / widths[..., None]) ** 2
        bells = np.exp(-squares)
        errors = line @ basis + (heights[..., None] * bells).sum(axis=1) - wanted
        if left:
            pull = 2 * rate * errors[:, None] * bells
            widths = widths - 2 * heights / widths * (pull * squares).sum(axis=2)
            heights = heights - pull.sum(axis=2)
            line = line - 2 * rate * errors @ basis.T
    return ((errors * scale) ** 2).sum(axis=1), heights * scale, np.abs(widths) * (length - 1)


def set_extents(beats: NDArray[Number], which: Ints, widths: Ints) -> None:
    """Gives the sounds of the beats at `which` the extents of their places in `WIDTHS`."""
    for sound, chosen in zip((S1, S2), widths.T, strict=True):
        beats[which, sound.start + 1 : sound.stop] = EXTENTS[chosen]


def score_beats(beats: Floats, frames: Floats, fit: Fit = grid_fit) -> Floats:
    """The beats with their sounds' extents, and with the fit in their scores.

    The error counts relative to that of the line alone; by itself it would favour silence. A beat
    also gains by the height of its lower Gaussian, and if the first is the wider.
    """
    scored = beats.copy()
    for which, levels in spans(beats, frames):
        errors, heights, widths = fit(levels)
        plain = (_without_line(levels) ** 2 + ERROR_FLOOR).sum(axis=1)
        left = errors + (levels.shape[1] + plain) * ERROR_FLOOR
        places = np.interp(np.log(widths), np.log(WIDTHS), np.arange(len(WIDTHS)))
        gains = (np.log2(plain / left) + np.minimum(heights.min(axis=1), HEIGHT_CAP)) / 2
        gains += WIDTH_WEIGHT * (places[:, 0] - places[:, 1]) + OFFSET
        set_extents(scored, which, places.round().astype(np.int64))
        scored[which, SCORE] += gains
    return scored
