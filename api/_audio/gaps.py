"""Samples that a file shows to be lost. They become zeros, which the front end takes as a gap."""

from collections.abc import Iterator

import numpy as np

from ..reference.arrays import Flags, Floats, Ints
from .origin import BLOCK

Losses = dict[int, int]
"""How many samples are missing before each of some rows."""

SHORTEST_S = 0.002
"""Fewer zeros would not be taken as a gap, so a shorter loss is filled by a straight line."""


def places_of(rows: int, losses: Losses) -> Ints:
    """The number of each row among all samples, with those that were lost."""
    missing = np.zeros(rows + 1, np.int64)
    missing[list(losses)] = list(losses.values())
    return np.asarray(np.arange(rows) + missing.cumsum()[:-1])


def with_gaps(rows: Floats, losses: Losses, rate: float, fill: float = 0) -> Iterator[Floats]:
    """Blocks of `rows`, with every row at its true time and `fill` in the gaps."""
    times = places_of(len(rows), losses)
    is_gap = np.diff(times, prepend=-1) - 1 > SHORTEST_S * rate
    for start in range(0, times[-1] + 1, BLOCK):
        wanted = np.arange(start, min(start + BLOCK, times[-1] + 1))
        following = np.searchsorted(times, wanted)
        near = slice(max(following[0] - 1, 0), following[-1] + 1)
        block = np.column_stack([np.interp(wanted, times[near], c) for c in rows[near].T])
        block[is_gap[following] & (times[following] != wanted)] = fill
        yield block


def marked_as_lost(values: Floats, lowest: float, longest: float = np.inf) -> Flags:
    """The runs of the `lowest` value that the sound does not lead up to, as it would to clipping.

    `values` are one channel, centred on 0. A run of more than `longest` is lost in any case.
    """
    at_rail = values == lowest
    edges = np.flatnonzero(np.diff(at_rail, prepend=False, append=False))
    padded = np.concatenate([[0], values, [0]])
    starts, ends = edges[::2], edges[1::2]
    abrupt = np.minimum(padded[starts], padded[ends + 1]) > lowest / 2
    at_rail[at_rail] = np.repeat(abrupt | (ends - starts > longest), ends - starts)
    return np.asarray(at_rail)
