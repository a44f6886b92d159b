"""Javed et al.'s verdict: an MLP scores each systole and diastole by its ten maxima.

The paper stops there. Here a recording's score is the higher of the two states' mean scores.
"""

import numpy as np

from ...arrays import Floats
from ...models.model import Model
from ...states import DIASTOLE, SYSTOLE
from ..legacy.murmur import judge
from ..verdict import END, SCORE_LIMIT
from .maxima import END as INTERVAL_END
from .maxima import HEAD, STATE

MEMORY = 64
"""When a state's mean holds this many intervals, their weight is halved."""


def pooled(maxima: Floats, scores: Floats, times: Floats) -> Floats:
    """The recording's score at each of `times`, from the `scores` of the rows of `maxima`."""
    means = []
    for state in (SYSTOLE, DIASTOLE):
        own = maxima[:, STATE] == state
        total, count, running = 0.0, 0, [-float(SCORE_LIMIT)]
        for score in scores[own].clip(-SCORE_LIMIT, SCORE_LIMIT).tolist():
            if count == MEMORY:
                total, count = total / 2, count // 2
            total, count = total + score, count + 1
            running.append(total / count)
        means.append(np.array(running)[np.searchsorted(maxima[own, INTERVAL_END], times, "right")])
    return np.asarray(np.max(means, axis=0))


def murmurs(maxima: Floats, typical: Floats, detector: Model, timing: Model) -> Floats:
    """The records of `murmur.judge`. `typical` comes from the Wigner-Ville distribution."""
    scores = detector.scores(maxima[:, HEAD:])[:, 0]
    return judge(typical, pooled(maxima, scores, typical[:, END]), timing)
