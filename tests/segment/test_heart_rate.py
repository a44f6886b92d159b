import numpy as np
import pytest
import scipy

from stethos.fixedpoint.segment import heart_rate as fixed
from stethos.fixedpoint.segment import heart_rate as fixed_heart_rate
from stethos.reference import RATE
from stethos.reference.segment.heart_rate import heart_rates, overall_rate


def beats(cycles_s, start_s=0.0):
    """Intervals of one heart cycle for each length."""
    rows = []
    for cycle in cycles_s:
        edges = np.round(RATE * (start_s + np.array([0, 0.06, 0.12, 0.18, cycle])))
        rows += [(edges[i], edges[i + 1], i + 1, edges[i + 1]) for i in range(4)]
        start_s += cycle
    return np.array(rows)


def unknown(start_s, end_s):
    return np.array([[start_s, end_s, 0, end_s]]) * RATE


@pytest.mark.parametrize("bpm", [25, 35, 72.5, 220, 290])
def test_a_steady_rate_in_float_and_integers(bpm):
    intervals = beats([60 / bpm] * 12)
    wanted, got = heart_rates(intervals), fixed.heart_rates(intervals.astype(np.int64))
    assert wanted[:, 1] == pytest.approx([0, 0] + [bpm] * 20, rel=0.002)
    assert got / fixed.UNITS == pytest.approx(wanted, rel=0.0002)


def test_missed_and_extra_beats_are_ignored():
    readings = heart_rates(beats([0.8] * 4 + [1.6] + [0.8] * 3 + [0.4, 0.4] + [0.8] * 3))
    assert readings[2:, 1] == pytest.approx(75)


def test_alternating_cycles_give_their_mean():
    assert overall_rate(heart_rates(beats([0.6, 1.0] * 8 + [0.6]))) == pytest.approx(75)


def test_the_running_rate_follows_a_change():
    assert heart_rates(beats([1.0] * 20 + [0.5] * 8))[-1, 1] == pytest.approx(120)


def test_doubtful_beats_count_for_less():
    intervals = beats([0.8] * 6 + [0.5] * 10)
    rated = np.column_stack([intervals, np.where(np.arange(64) < 28, 1, 0.1)])
    assert overall_rate(heart_rates(intervals)) > 100
    assert overall_rate(heart_rates(rated)) == pytest.approx(75)
    assert overall_rate(heart_rates(rated[28:])) is None


def test_a_lost_heart_is_reported_once_and_found_afresh():
    intervals = np.vstack([beats([1.0] * 4), unknown(4, 6), unknown(6, 8), beats([0.5] * 3, 8)])
    assert heart_rates(intervals)[5:, 1].tolist() == [60, 0, 0, 0, 120, 120]


def test_no_period_spans_a_short_unknown_stretch():
    intervals = np.vstack([beats([0.5] * 3), unknown(1.5, 2), beats([0.5] * 3, 2)])
    assert heart_rates(intervals)[:, 2].tolist() == [RATE] * 8


def test_two_beats_give_no_rate():
    assert overall_rate(heart_rates(beats([0.8] * 2))) is None


@pytest.mark.parametrize("seed", range(5))
def test_the_heart_rate_is_scipys_trimmed_mean(seed):
    starts = np.cumsum(np.random.default_rng(seed).integers(2400, 4000, 11))
    readings = fixed_heart_rate.heart_rates(
        np.array([(at, at + 400, 1, at + 400) for at in starts])
    )
    mean = scipy.stats.trim_mean(np.diff(starts), 0.3)
    assert readings[-1, 1] / 256 == pytest.approx(60 * 4000 / mean, abs=0.01)
