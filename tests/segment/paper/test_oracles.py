"""The integer stages that share their logic with the reference, against SciPy or plain loops."""

from itertools import combinations

import numpy as np
import pytest
import scipy

from stethos.fixedpoint.segment.paper.envelope.peaks import peaks
from stethos.fixedpoint.segment.paper.group_delay import candidates
from stethos.fixedpoint.segment.paper.search.pairing import pair
from stethos.fixedpoint.segment.paper.search.period import periods
from stethos.fixedpoint.segment.paper.search.timeline import intervals
from stethos.reference.segment.paper import group_delay
from stethos.reference.segment.paper.envelope import peaks as peak_rules
from stethos.reference.segment.paper.envelope import shannon
from stethos.reference.segment.paper.search import contour, pairing, period

seeds = pytest.mark.parametrize("seed", range(5))


@seeds
def test_the_periods_are_scipys_peaks_of_the_weighted_autocorrelation(seed):
    rng = np.random.default_rng(seed)
    x = np.resize(rng.integers(-1000, 1000, rng.integers(40, 90)), 500) + rng.integers(-99, 99, 500)
    frames = np.zeros((500, 4), np.int64)
    frames[:, contour.LOUDNESS] = x
    weights = (1 - 2.0**-period.LEAK_SHIFT) ** ((499 - np.arange(500)) // period.STEP)
    correlation = np.correlate(x * weights, x, "full")[499:][: period.MAX_LAG + 2]
    lags = [n for n in scipy.signal.find_peaks(correlation, 0)[0] if n >= period.MIN_LAG]
    best = sorted(lags, key=lambda lag: -correlation[lag])[: period.GUESSES]
    assert periods(frames)[-2, period.LAGS].tolist() == best


@seeds
def test_the_peaks_are_scipys_local_maxima(seed):
    envelope = np.random.default_rng(seed).permutation(600) - 450
    (maxima,) = scipy.signal.argrelmax(envelope, order=peak_rules.SPACING)
    seen = [
        at for at in maxima if envelope[at] > -128 and shannon.LAG <= at < 600 - peak_rules.REACH
    ]
    assert (peaks(envelope)[:, pairing.PEAK] + shannon.LAG).tolist() == seen


@seeds
def test_the_beats_are_all_pairs_at_a_possible_distance(seed):
    at = np.cumsum(np.random.default_rng(seed).integers(pairing.MIN_SPACING, 30, 40))
    beats = pair(np.array([(a, 2, 3, 0, a + 9) for a in at]), np.zeros((at[-1] + 9, 4), np.int64))
    wanted = [(a, b) for a, b in combinations(at, 2) if pairing.MIN_GAP <= b - a <= pairing.MAX_GAP]
    assert sorted(map(tuple, beats[:, [pairing.S1.start, pairing.S2.start]])) == wanted


@seeds
def test_a_candidate_lies_at_each_bursts_centre_of_mass(seed):
    rng, product, centres = np.random.default_rng(seed), np.zeros(8000, np.int64), []
    for start in range(600, 7000, 700):
        burst = rng.integers(1000, 90000, 60)
        product[start : start + 60] = burst
        centres.append(start + scipy.ndimage.center_of_mass(burst)[0])
    frames = candidates(product)[:, pairing.PEAK] + group_delay.LAG - group_delay.WINDOW / 2
    assert frames + 0.5 == pytest.approx(np.array(centres) / contour.HOP, abs=1)


@seeds
def test_the_timeline_of_one_round_is_the_sounds_painted_on_the_frames(seed):
    starts = np.cumsum(np.random.default_rng(seed).integers(12, 40, 10))
    rows, painted, end = [], np.zeros(500, int), 0
    for number, start in enumerate(starts):
        state = (1, 3)[number % 2]
        if number and start - end <= 20:
            painted[end:start] = (4, 2)[number % 2]
        end = start + 8
        painted[start:end] = state
        rows.append([start, start + 3, end, state, 20, 500, 500])
    found = intervals(np.array([*rows, [0, 0, 0, 0, 0, 500, 500]]))
    assert np.array_equal(found[:, 2].repeat((found[:, 1] - found[:, 0]) // contour.FRAME), painted)
