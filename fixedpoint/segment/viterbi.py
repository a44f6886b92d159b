"""The Viterbi search with costs in Q4. It only adds and compares, so its code is shared."""

from dataclasses import asdict

import numpy as np

from ...reference.arrays import Ints
from ...reference.segment import viterbi
from ...reference.segment.contrast import STEP
from ...reference.segment.durations import LONGEST, POSSIBLE, SHORTEST
from ...reference.states import END, START
from ..arith import Constants, quantise, round_shift
from ..models.model import SCORE_BITS

BITS = 4
CONFIDENCE_BITS = 6
UNITS = np.array([1, 1, 1, 1, 1 << CONFIDENCE_BITS])

_SCALARS = {
    name: int(quantise(cost, BITS))
    for name, cost in asdict(viterbi.PATH_COSTS).items()
    if name != "durations"
}
PATH_COSTS_Q4 = viterbi.PathCosts(quantise(viterbi.PATH_COSTS.durations, BITS), **_SCALARS)

ORIGIN_BITS, POINTER_BITS = 2, 8
"""The low byte of each cost in the C is its back-pointer: a length, and then an origin."""


def rated_intervals(scores: Ints, kinds: Ints = viterbi.NAMED) -> Ints:
    """Turns the rows of `state_logits` into intervals, each with a confidence in Q6."""
    logits_q4 = round_shift(scores[:, :-1], SCORE_BITS - BITS)
    intervals, leads_q4 = viterbi.search(logits_q4, scores[:, -1], PATH_COSTS_Q4, kinds)
    # A sure lead is 4, so the mean lead in Q4 is the confidence in Q6.
    confidences_q6 = leads_q4 * STEP // (intervals[:, END] - intervals[:, START])
    return np.column_stack([intervals, confidences_q6])


def c_constants() -> Constants:
    extra = (POSSIBLE.cumsum(axis=2) - 1)[POSSIBLE]
    endings = PATH_COSTS_Q4.durations[POSSIBLE] << POINTER_BITS | extra << ORIGIN_BITS
    assert PATH_COSTS_Q4.sure == 1 << CONFIDENCE_BITS
    assert endings.max() < 1 << 16
    assert extra.max() < 1 << (POINTER_BITS - ORIGIN_BITS)
    return {
        "viterbi_bits": BITS,
        "viterbi_origin_bits": ORIGIN_BITS,
        "viterbi_pointer_bits": POINTER_BITS,
        "viterbi_nodes": LONGEST.size,
        "viterbi_ages": int(LONGEST.sum()),
        "viterbi_lag": viterbi.LAG,
        "viterbi_stride": viterbi.STRIDE,
        "viterbi_unknown_piece": viterbi.UNKNOWN_PIECE,
        **{f"viterbi_{name}_q4": cost for name, cost in _SCALARS.items()},
        "viterbi_shortest": SHORTEST.ravel().astype(np.uint8),
        "viterbi_longest": LONGEST.ravel().astype(np.uint8),
        "viterbi_endings": (endings[::2] | endings[1::2] << 16).astype(np.uint32),
    }
