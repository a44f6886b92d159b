"""The Viterbi search with costs in Q4. It only adds and compares, so its code is shared."""

from dataclasses import fields

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment import viterbi
from ...reference.segment.contrast import STEP
from ...reference.segment.durations import LONGEST, PHASES, TEMPOS, Durations
from ...reference.states import END, START
from ..arith import Constants, quantise, round_shift
from ..models.model import SCORE_BITS

BITS = 4
CONFIDENCE_BITS = 6
UNITS = np.array([1, 1, 1, 1, 1 << CONFIDENCE_BITS])

ORIGIN_BITS, POINTER_BITS = 2, 8
"""The low byte of each cost in the C is its back-pointer: a length, and then an origin."""

MOST_AGES = 424
"""The C has room for durations whose longest lengths add up to this."""


def _scalars_q4(path_costs: viterbi.PathCosts[np.float64]) -> dict[str, int]:
    names = [field.name for field in fields(path_costs) if field.type is float]
    return {name: int(quantise(getattr(path_costs, name), BITS)) for name in names}


def in_q4(path_costs: viterbi.PathCosts[np.float64]) -> viterbi.PathCosts[np.int64]:
    table = path_costs.durations
    durations_q4 = Durations(table.shortest, table.longest, quantise(table.costs, BITS))
    return viterbi.PathCosts(durations_q4, **_scalars_q4(path_costs), pauses=path_costs.pauses)


PATH_COSTS_Q4 = in_q4(viterbi.PATH_COSTS)


def rated_intervals(
    scores: Ints,
    kinds: Ints = viterbi.UNNAMED,
    path_costs_q4: viterbi.PathCosts[np.int64] = PATH_COSTS_Q4,
) -> Ints:
    """Turns the rows of `state_logits` into intervals, each with a confidence in Q6."""
    logits_q4 = round_shift(scores[:, :-1], SCORE_BITS - BITS)
    intervals, leads_q4 = viterbi.search(logits_q4, scores[:, -1], path_costs_q4, kinds)
    # A sure lead is 4, so the mean lead in Q4 is the confidence in Q6.
    confidences_q6 = leads_q4 * STEP // (intervals[:, END] - intervals[:, START])
    return np.column_stack([intervals, confidences_q6])


def duration_constants(name: str, durations_q4: Durations[np.int64]) -> Constants:
    """The tables of one set of durations. Each word of the endings holds two lengths' costs."""
    possible = durations_q4.possible
    extra = (possible.cumsum(axis=2) - 1)[possible]
    endings = durations_q4.costs[possible] << POINTER_BITS | extra << ORIGIN_BITS
    assert endings.max() < 1 << 16
    assert extra.max() < 1 << (POINTER_BITS - ORIGIN_BITS)
    assert durations_q4.longest.sum() <= MOST_AGES
    return {
        f"{name}_ages": int(durations_q4.longest.sum()),
        f"{name}_shortest": durations_q4.shortest.ravel().astype(np.uint8),
        f"{name}_longest": durations_q4.longest.ravel().astype(np.uint8),
        f"{name}_endings": (endings[::2] | endings[1::2] << 16).astype(np.uint32),
    }


def c_constants() -> Constants:
    assert PATH_COSTS_Q4.sure == 1 << CONFIDENCE_BITS
    ends = PATH_COSTS_Q4.durations.longest.cumsum()
    return {
        "viterbi_bits": BITS,
        "viterbi_origin_bits": ORIGIN_BITS,
        "viterbi_pointer_bits": POINTER_BITS,
        "viterbi_nodes": TEMPOS * PHASES,
        "viterbi_most_ages": MOST_AGES,
        "viterbi_lag": viterbi.LAG,
        "viterbi_stride": viterbi.STRIDE,
        "viterbi_longest_interval": LONGEST,
        "viterbi_unknown_piece": viterbi.UNKNOWN_PIECE,
        **{f"viterbi_{name}_q4": cost for name, cost in _scalars_q4(viterbi.PATH_COSTS).items()},
        "viterbi_pauses": (ends[PHASES - 1 :: PHASES] - 1).astype(np.uint16),
        **duration_constants("viterbi", PATH_COSTS_Q4.durations),
    }
