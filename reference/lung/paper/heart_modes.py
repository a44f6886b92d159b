"""The part of a recording that lies in the modes which can hold heart sound.

Charleston-Villalobos et al. pick whole modes by eye. But a heart sound moves from mode to mode with
the loudness of the breath, so here each half-wave of each mode is judged by its own length.
"""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Flags, Floats, Number
from ...emd import emd

MODES = 5
"""All that is slower than these is left in the residue, and kept."""

HOP, MARGIN = 640, 128
BLOCK = HOP + 2 * MARGIN
"""Each block is decomposed by itself, and its margins are dropped."""

SHORTEST_WAVE = 10
"""The samples in half a period at 200 Hz, where the paper says that heart sounds end."""

SAMPLE, SLOW = range(2)
"""The columns of a record."""


def overlapping_blocks(x: NDArray[Number]) -> NDArray[Number]:
    """One row for each hop that `x` reaches into. Its first and last samples fill the margins."""
    if len(x) == 0:
        return np.zeros((0, BLOCK), x.dtype)
    padded = np.pad(x, (MARGIN, -len(x) % HOP + MARGIN), "edge")
    return np.lib.stride_tricks.sliding_window_view(padded, BLOCK)[::HOP]


def in_short_waves(modes: NDArray[Number]) -> Flags:
    """Marks the samples of each mode that lie in a half-wave shorter than `SHORTEST_WAVE`."""
    starts = np.ones(modes.shape, bool)
    starts[..., 1:] = np.diff(modes < 0)
    lengths = np.diff(np.flatnonzero(starts), append=modes.size)
    return (lengths < SHORTEST_WAVE).repeat(lengths).reshape(modes.shape)


def heart_modes(x: Floats) -> Floats:
    """Rows of each sample and its slow part, which is the sample without the short half-waves."""
    modes = emd(overlapping_blocks(x), MODES)[:, :-1]
    fast = (modes * in_short_waves(modes)).sum(axis=1)[:, MARGIN:-MARGIN].ravel()
    return np.column_stack([x, x - fast[: len(x)]])
