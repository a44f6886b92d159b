"""Finds the cheapest path through the heart's states, given their scores and durations.

This is the Viterbi search of a hidden semi-Markov model. A path is in one phase of one tempo, or it
is idle in the state UNKNOWN, which costs something to enter and to leave. So a stretch is a heart
only if the evidence outweighs that cost, and after noise the search locks on afresh. At each change
of phase the tempo may move by one, so the path can follow an irregular rhythm. A diastole that
outlasts its tempo's longest is a pause, which goes on while the scores speak for diastole. What
lies beyond its first LONGEST steps is reported as unknown, until the next beat comes into view.

The search only adds costs and compares them, so the fixed-point model runs it on its integers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Number
from ..states import DIASTOLE, END, S1, S2, START, SYSTOLE, UNKNOWN
from .contrast import STEP
from .durations import DURATIONS, LONGEST, PHASES, TEMPOS, Durations

LAG, STRIDE = 46, 10
"""Every STRIDE steps, those more than LAG steps old are settled."""

UNKNOWN_PIECE = 20
"""A long unknown stretch is reported in intervals of this many steps, so that none comes late."""

SAME, FASTER, SLOWER, IDLE = range(4)
"""A phase is entered from the same tempo, a faster one, a slower one, or idling."""

NAMED = np.array([UNKNOWN, S1, SYSTOLE, S2, DIASTOLE])
UNNAMED = np.array([UNKNOWN, S1, SYSTOLE, S1, SYSTOLE])
"""These sort the states into kinds. A state's lead is how far its kind scores above the others.

The default method uses `UNNAMED`, with which a clear sound is sure even if it may be S1 or S2, and
so is a clear pause.
"""

_NEVER = 1 << 50


@dataclass(frozen=True)
class PathCosts(Generic[Number]):
    """What a path pays, all in the unit of the logits.

    No step costs more than `ceiling`, and idling costs `idle` more than it scores. `switch` is paid
    to start or stop idling, `edge` for a heart at either end of the recording, and `tempo` for a
    change of tempo. A step is sure once its state leads the others by `sure`, and a
    heart is reported only once the leads of a beat in view add up to `lock`. Without `pauses`, a
    diastole must end by its longest length.
    """

    durations: Durations[Number]
    ceiling: float
    idle: float
    switch: float
    edge: float
    tempo: float
    sure: float
    lock: float
    pauses: bool = True


PATH_COSTS = PathCosts(
    DURATIONS, ceiling=6.0, idle=0.25, switch=24.0, edge=12.0, tempo=10.0, sure=4.0, lock=18.0
)


class _Search(Generic[Number]):
    """Holds the cheapest way into every tempo and phase, one step at a time.

    `_open` is the cost of being in each, by the steps spent there so far. A pause stays at the
    longest length, and `_paused` counts its further steps.
    """

    def __init__(self, path_costs: PathCosts[Number]) -> None:
        self._path_costs: PathCosts[Number] = path_costs
        durations, longest = path_costs.durations, path_costs.durations.longest
        self._ending = np.where(durations.possible, durations.costs, _NEVER)
        self._overdue = np.where(np.arange(longest.max()) < longest[..., None], 0, _NEVER)
        self._open = np.full_like(self._ending, path_costs.edge)
        self._ended = np.full_like(self._ending[..., 0], path_costs.edge)
        self._paused = np.zeros(self._open.shape, np.int64)
        self._idle = 0
        self._origins: list[Ints] = []
        self._lengths: list[Ints] = []
        self._before_idle: list[int | None] = []

    def prolong(self, cost: float) -> None:
        """Lets each diastole at its longest length stay there in the next step, for `cost` more."""
        tempos, last = np.arange(TEMPOS), self._path_costs.durations.longest[:, -1] - 1
        staying, arriving = self._open[tempos, -1, last] + cost, self._open[tempos, -1, last - 1]
        self._open[tempos, -1, last - 1] = np.minimum(staying, arriving)
        self._paused[tempos, -1, last] = (self._paused[tempos, -1, last] + 1) * (staying < arriving)

    def advance(self, costs: NDArray[Number]) -> None:
        path_costs, before = self._path_costs, self._ended[:, np.arange(PHASES) - 1]
        ways = np.full((4, TEMPOS, PHASES), _NEVER, before.dtype)
        ways[SAME], ways[IDLE] = before, self._idle + path_costs.switch
        ways[FASTER, 1:], ways[SLOWER, :-1] = (
            before[:-1] + path_costs.tempo,
            before[1:] + path_costs.tempo,
        )
        stopping = self._ended.min() + path_costs.switch
        self._before_idle.append(int(self._ended.argmin()) if stopping < self._idle else None)
        self._idle = min(self._idle, stopping) + costs[UNKNOWN]
        self._open = np.concatenate([ways.min(axis=0)[..., None], self._open[..., :-1]], axis=2)
        self._open += costs[S1:, None]
        totals = self._open + self._ending
        self._ended = totals.min(axis=2)
        self._origins.append(ways.argmin(axis=0))
        ages = totals.argmin(axis=2, keepdims=True)
        self._lengths.append(ages + 1 + np.take_along_axis(self._paused, ages, axis=2))

    def path(self, first: int) -> list[int]:
        """The state of each step from `first` on, along the path that is cheapest now."""
        totals, now = self._open + self._overdue, len(self._origins)
        node: int | None
        node, age = divmod(int(totals.argmin()), totals.shape[2])
        if totals.min() + self._path_costs.edge >= self._idle:
            node = None
        states, length = [], age + 1 + int(self._paused.flat[totals.argmin()])
        while now > first:
            if node is None:
                states.append(UNKNOWN)
                now -= 1
                node = self._before_idle[now]
            else:
                tempo, phase = divmod(node, PHASES)
                states += [S1 + phase] * min(length, now - first)
                now -= length
                origin = self._origins[max(now, 0)][tempo, phase]
                tempo += int(origin == SLOWER) - int(origin == FASTER)
                node = None if origin == IDLE else tempo * PHASES + (phase - 1) % PHASES
            if node is not None and now > first:
                length = int(self._lengths[now - 1].flat[node])
        return states[::-1]


def _paths(
    costs: NDArray[Number], path_costs: PathCosts[Number]
) -> Iterator[tuple[int, list[int], int]]:
    """Yields the first open step, the best path from there, and how many steps to settle now."""
    search, done = _Search(path_costs), 0
    for step, row in enumerate(costs):
        # The middle of a long diastole sounds like no heart at all. A pause has no such excuse.
        diastole = min(row[DIASTOLE], row[UNKNOWN] + path_costs.idle)
        if path_costs.pauses:
            search.prolong(row[DIASTOLE] - diastole)
        search.advance(np.append(row[:DIASTOLE], diastole))
        if step + 1 - done == LAG + STRIDE:
            yield done, search.path(done), STRIDE
            done += STRIDE
    yield done, search.path(done), len(costs) - done


def _settled(
    costs: NDArray[Number], leads: NDArray[Number], path_costs: PathCosts[Number]
) -> Iterator[tuple[int, int]]:
    """Yields each step's state, and the latest step that had been seen when it was settled."""
    state, length = UNKNOWN, 0
    for done, path, count in _paths(costs, path_costs):
        beat = sum(leads[step, s] for step, s in enumerate(path, done) if UNKNOWN < s < DIASTOLE)
        for found in path[:count]:
            # If the best path has changed its mind about settled steps, the lock is lost.
            follows = found in (state, state % PHASES + 1) if state else beat >= path_costs.lock
            too_long = path_costs.pauses and found == state and length == LONGEST
            settled = found if follows and not too_long else UNKNOWN
            state, length = settled, 1 + length * (settled == state)
            yield state, done + len(path) - 1


def _leads(costs: NDArray[Number], kinds: Ints) -> NDArray[Number]:
    """By how much each state's kind is the cheapest at each step, or 0 if it is not."""
    alike = kinds[:, None] == kinds
    own, others = (np.where(mask, costs[:, None], _NEVER).min(axis=2) for mask in (alike, ~alike))
    return np.asarray((own == 0) * others)


def search(
    logits: NDArray[Number], known_at: Ints, path_costs: PathCosts[Number], kinds: Ints
) -> tuple[Ints, NDArray[Number]]:
    """Gives the intervals, and for each the sum of its state's leads over its steps.

    An interval is a row of its start, its end, its state and when it was known, in samples.
    """
    costs = np.minimum(logits.max(axis=1, keepdims=True) - logits, path_costs.ceiling)
    leads = _leads(costs, kinds).clip(max=path_costs.sure)
    costs[:, UNKNOWN] += path_costs.idle
    spans, start, current = [], 0, UNKNOWN
    for step, (state, latest) in enumerate(_settled(costs, leads, path_costs)):
        if step > start and (
            state != current or (state == UNKNOWN and step - start == UNKNOWN_PIECE)
        ):
            spans.append((start, step, current, known_at[latest]))
            start = step
        current = state
    if len(costs):
        spans.append((start, len(costs), current, known_at[-1]))
    intervals = [(start * STEP, end * STEP, state, time) for start, end, state, time in spans]
    sums = [leads[start:end, state].sum() for start, end, state, _ in spans]
    return np.array(intervals, np.int64).reshape(-1, 4), np.array(sums, leads.dtype)


def rated_intervals(
    scores: Floats, kinds: Ints = UNNAMED, path_costs: PathCosts[np.float64] = PATH_COSTS
) -> Floats:
    """Turns the rows of `state_logits` into intervals, each with a confidence from 0 to 1.

    The confidence is the mean lead of the interval's state, as a fraction of a sure lead.
    """
    intervals, leads = search(scores[:, :-1], scores[:, -1].astype(np.int64), path_costs, kinds)
    steps = (intervals[:, END] - intervals[:, START]) / STEP
    return np.column_stack([intervals, leads / steps / path_costs.sure])
