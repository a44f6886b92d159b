"""The prior on a beat, in Q8."""

from ....reference.arrays import Ints
from ....reference.segment.paper.beat_prior import BRIGHTEST, PRIOR
from ....reference.segment.paper.search.pairing import BRIGHTNESS, SCORE
from ...arith import Constants
from .search.contour import BITS

PRIOR_Q8, BRIGHTEST_Q8 = PRIOR << BITS, BRIGHTEST << BITS


def with_prior(beats: Ints) -> Ints:
    """The beats, with the prior added to the score of those that are deep enough."""
    raised = beats.copy()
    raised[:, SCORE] += PRIOR_Q8 * (beats[:, BRIGHTNESS] < BRIGHTEST_Q8)
    return raised


def c_constants() -> Constants:
    return {"beat_prior_q8": PRIOR_Q8, "beat_prior_brightest_q8": BRIGHTEST_Q8}
