"""Javed et al.'s verdict in integers."""

from operator import floordiv

from ....reference.arrays import Ints
from ....reference.murmur.paper.maxima import HEAD
from ....reference.murmur.paper.murmur_paper import MEMORY, pooled
from ....reference.murmur.verdict import END
from ...arith import Constants
from ...models.model import Model
from ..legacy.murmur import judge
from ..verdict import SCORE_LIMIT_Q10


def murmurs(maxima: Ints, typical: Ints, detector: Model, timing: Model) -> Ints:
    """The records of `murmur.judge`."""
    scores_q10 = detector.scores(maxima[:, HEAD:])[:, 0]
    means_q10 = pooled(maxima, scores_q10, typical[:, END], SCORE_LIMIT_Q10, floordiv)
    return judge(typical, means_q10, timing)


def c_constants() -> Constants:
    return {"murmur_paper_memory": MEMORY}
