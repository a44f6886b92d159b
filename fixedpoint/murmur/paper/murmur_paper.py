"""Javed et al.'s verdict in integers."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.murmur.paper.maxima import END as INTERVAL_END
from ....reference.murmur.paper.maxima import HEAD, STATE
from ....reference.murmur.paper.murmur_paper import MEMORY
from ....reference.murmur.verdict import END
from ....reference.states import DIASTOLE, SYSTOLE
from ...arith import Constants
from ...models.model import Model
from ..legacy.murmur import judge
from ..verdict import SCORE_LIMIT_Q10


def pooled(maxima: Ints, scores_q10: Ints, times: Ints) -> Ints:
    """The recording's score at each of `times`. Scores are raised so that no sum is negative."""
    raised_q10, means = scores_q10.clip(-SCORE_LIMIT_Q10, SCORE_LIMIT_Q10) + SCORE_LIMIT_Q10, []
    for state in (SYSTOLE, DIASTOLE):
        own = maxima[:, STATE] == state
        total, count, running = 0, 0, [0]
        for score in raised_q10[own].tolist():
            if count == MEMORY:
                total, count = total // 2, count // 2
            total, count = total + score, count + 1
            running.append(total // count)
        means.append(np.array(running)[np.searchsorted(maxima[own, INTERVAL_END], times, "right")])
    return np.asarray(np.max(means, axis=0) - SCORE_LIMIT_Q10)


def murmurs(maxima: Ints, typical: Ints, detector: Model, timing: Model) -> Ints:
    """The records of `murmur.judge`."""
    scores_q10 = detector.scores(maxima[:, HEAD:])[:, 0]
    return judge(typical, pooled(maxima, scores_q10, typical[:, END]), timing)


def c_constants() -> Constants:
    return {"murmur_paper_memory": MEMORY}
