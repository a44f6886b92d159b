from itertools import combinations, pairwise

import numpy as np
import pytest

from stethos.reference.segment.paper.search import beat_search
from stethos.reference.segment.paper.search.beat_search import (
    ALPHA,
    BREAK,
    ETA,
    THETA_DIVISOR,
    usual_gap,
)

LAG = 80
GAP = usual_gap(LAG)


def proposed_peaks(rows, brightness=0):
    """The peaks that one search at the end of 3 s proposes, from rows of (S1, S2, score)."""
    beats = np.array([[s1, 3, 7, s2, 3, 7, score, brightness, s2 + 13] for s1, s2, score in rows])
    estimate = np.array([[300, 1, LAG, 0, 0, 0, 0.5, 0, 0, 0]])
    return beat_search.search(beats.astype(float), estimate)[:-1, 1].tolist()


def objective(run):
    total = sum(score - (s2 - s1 - GAP) ** 2 / THETA_DIVISOR for s1, s2, score in run)
    for (a1, a2, _), (b1, b2, _) in pairwise(run):
        if b1 - a2 < 3 * (LAG - GAP) // 8:
            return -np.inf
        cycles = (b1 - a1 - LAG) ** 2 + (b2 - a2 - LAG) ** 2
        total -= min((ALPHA * cycles + ETA * (b1 - a2 - LAG + GAP) ** 2) / LAG**2, BREAK)
    return total


@pytest.mark.parametrize("seed", range(6))
def test_the_path_is_the_best_of_all_subsets(seed):
    rng = np.random.default_rng(seed)
    ends = np.sort(rng.choice(np.arange(45, 285), 12, replace=False))
    rows = [(s2 - GAP - rng.integers(-6, 7), s2, rng.uniform(12, 18)) for s2 in ends]
    best = max((run for size in range(1, 7) for run in combinations(rows, size)), key=objective)
    assert proposed_peaks(rows) == [peak for beat in best for peak in beat[:2]]


def test_weak_bright_or_lone_beats_are_no_heart():
    def regular(score):
        return [(s1, s1 + GAP, score) for s1 in (20, 100, 180)]

    assert len(proposed_peaks(regular(12))) == 6
    assert proposed_peaks(regular(5)) == []
    assert proposed_peaks(regular(12), brightness=5) == []
    assert proposed_peaks(regular(60)[:1]) == []
