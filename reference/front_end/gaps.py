"""Finds the lost samples at a microphone's own rate: those that are reported, and runs of zeros.

Zeros are lost only where they cut into a sound. A sound that fades into digital silence, or is so
coarse that it rests on zero, has lost nothing. One run can mislead either way, so the last few
runs of a recording vote.
"""

import numpy as np

from .. import RATE
from ..arrays import Flags, Ints
from . import microphone

BITS = 8
"""The front end keeps this many bits below the 16 of a count, so its samples have 24."""

RUNS_PER_S = 500
"""The shortest run of zeros that is a gap lasts a second divided by this, which is 2 ms."""

LEAST_STEPS, SURE_STEPS = 4, 256
"""A run votes for a gap if the last sample, or where it was heading, exceeds the first number of
the sound's smallest steps. Beyond the second it is a gap whatever the vote."""

LEAST_FINE = 2
"""In a sound of more than 16 bits, it also does if the last sample exceeds this, in 24 bits, and
is more than half of the one before."""

MOST_VOTES = 3

TAINTED = round(microphone.SPAN_S * RATE)
"""After a gap, the filter still overlaps it for this many outputs."""


def shortest_run(rate: int) -> int:
    return rate // RUNS_PER_S


def runs_of(flags: Flags) -> Ints:
    """The start and the end of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def first_fine(x_q8: Ints) -> int:
    """The first sample that 16 bits do not hold, or the length if there is none."""
    return int(np.argmax(np.append(x_q8 % 2**BITS != 0, True)))


def smallest_step(x: Ints) -> int:
    """The resolution of these samples: the lowest bit that any of them has, or 0."""
    used = int(np.bitwise_or.reduce(x))
    return used & -used


def _cut(before_q8: Ints, lag: int, fine: bool) -> int:
    """After these samples, zeros are a fade (0), probably a cut (1), or surely a cut (2)."""
    counts = before_q8 >> BITS
    step = smallest_step(counts)
    size = max(abs(counts[-1]), abs(2 * counts[-1] - counts[-1 - lag]))
    if 2 * np.count_nonzero(counts) >= len(counts) and size > LEAST_STEPS * step:
        return 1 + int(size > SURE_STEPS * step)
    earlier, last = np.abs(before_q8[-2:])
    return int(fine and last > LEAST_FINE and 0 < earlier < 2 * last)


def find_gaps(x_q8: Ints, rate: int, reported: Flags) -> tuple[Flags, Ints]:
    """Which samples are lost, and `x_q8` with the last heard sample held through each gap.

    `x_q8` is zero where `reported` marks it as lost. Zeros beside those samples are lost too.
    """
    lost, held = np.zeros(len(x_q8), bool), x_q8.copy()
    shortest, fine_from = shortest_run(rate), first_fine(x_q8)
    runs, votes = runs_of(x_q8 == 0), 0
    reported_before = np.append(0, np.cumsum(reported))[runs]
    may_be_gap = (np.diff(runs) >= shortest) | (np.diff(reported_before) > 0)
    for start, end in runs[may_be_gap[:, 0]]:
        first = start + int(np.argmax(np.append(reported[start:end], True)))
        if first - start < shortest:
            first = start
        elif start:
            before = held[np.arange(start - shortest // 2, start).clip(0)]
            cut = _cut(before, rate // RATE, start > fine_from)
            votes = max(-MOST_VOTES, min(votes + (1 if cut else -1), MOST_VOTES))
            first = start if cut == 2 or votes + cut > 0 else first
        lost[first:end] = True
        held[first:end] = held[first - 1] if first else 0
    return lost, held


def decided(x_q8: Ints, rate: int, reported: Flags, arrived: int) -> int:
    """Of the first `arrived` samples, how many have passed: the last zeros may yet become a gap."""
    recent = slice(max(arrived - shortest_run(rate), 0), arrived)
    zeros = int(np.argmax(np.append(x_q8[recent][::-1] != 0, True)))
    waiting = zeros < shortest_run(rate) and not reported[arrived - zeros : arrived].any()
    return arrived - zeros * waiting


def lost_outputs(lost: Flags, rate: int) -> Flags:
    """The samples at `RATE` that depend on lost inputs."""
    affected = np.zeros(-(-len(lost) * RATE // rate), bool)
    for start, end in runs_of(lost).tolist():
        last = microphone.outputs_ready(end, rate) + TAINTED * (rate != RATE)
        affected[microphone.outputs_ready(start, rate) : last] = True
    return affected
