import numpy as np
import pytest

from stethos.fixedpoint.segment.paper.search import period as fixed
from stethos.reference.segment.paper.search import contour, period


def frames(loudness):
    rows = np.zeros((len(loudness), 4), loudness.dtype)
    rows[:, contour.LOUDNESS] = loudness
    return rows


def pulses(lag, count):
    bumps = 6 * np.exp(-((np.arange(count) % lag - 8) ** 2) / 9)
    return bumps - bumps.mean()


@pytest.mark.parametrize("lag", [27, 60, 171])
def test_the_period_ranks_first(lag):
    last = period.periods(frames(pulses(lag, 700)))[-1]
    assert last[period.LAGS][0] == lag
    assert last[period.STRENGTHS][0] > 0.8


def test_it_follows_a_change_within_three_seconds():
    rows = period.periods(frames(np.append(pulses(90, 900), pulses(56, 300))))
    assert rows[[35, -1], period.LAGS.start].tolist() == [90, 56]


def test_only_the_end_is_last_and_silence_has_no_period():
    rows = period.periods(frames(np.zeros(60)))
    assert rows[:, [period.NOW, period.LAST]].tolist() == [[25, 0], [50, 0], [60, 1]]
    assert not rows[:, period.LAGS].any()


def test_fixed_is_close_to_float_at_the_largest_sums():
    loudness = np.where(np.arange(3000) % 40 < 20, 30, -30)
    wanted, got = period.periods(frames(1.0 * loudness)), fixed.periods(frames(loudness << 8))
    np.testing.assert_array_equal(got[:, period.LAGS], wanted[:, period.LAGS])
    np.testing.assert_allclose(
        got[:, period.STRENGTHS] / 256, wanted[:, period.STRENGTHS], atol=0.01
    )
