"""The search's costs up to release 0.2.0, in Q4."""

from ....reference.segment.legacy.durations import PATH_COSTS
from ...arith import Constants
from ..viterbi import duration_constants, in_q4

PATH_COSTS_Q4 = in_q4(PATH_COSTS)


def c_constants() -> Constants:
    return duration_constants("viterbi_legacy", PATH_COSTS_Q4.durations)
