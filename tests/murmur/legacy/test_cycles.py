import numpy as np
import pytest

from stethos.fixedpoint.murmur.legacy import equal_parts as fixed
from stethos.reference.murmur import cycles
from stethos.reference.murmur.cycles import BANDS, HISTORY, HOP, STFT_LAG
from stethos.reference.murmur.legacy import equal_parts
from stethos.reference.murmur.legacy.equal_parts import LEVELS, PARTS

EDGES = [400, 880, 1730, 2090, 4000]


def intervals(edges=EDGES, states=(1, 2, 3, 4), delay=400):
    return np.column_stack([edges[:-1], edges[1:], states, np.add(edges[1:], delay)])


def test_cells_are_means_over_each_parts_samples():
    bands = np.random.default_rng(0).uniform(2, 45, (120, 14))
    by_sample = bands[:, :12].reshape(-1, BANDS, 2).mean(axis=2).repeat(HOP, axis=0)[STFT_LAG:]
    wanted = [
        by_sample[a + (b - a) * i // parts : a + (b - a) * (i + 1) // parts].mean(axis=0)
        for a, b, parts in zip(EDGES, EDGES[1:], PARTS, strict=False)
        for i in range(parts)
    ]
    (cells,) = equal_parts.cut(bands, np.array([EDGES]), STFT_LAG)
    np.testing.assert_allclose(cells[:LEVELS], np.ravel(wanted))
    np.testing.assert_allclose(cells[LEVELS:] * 160, np.diff(EDGES))
    (cells_q2,) = fixed.cut(np.round(bands * 256).astype(int), np.array([EDGES]), STFT_LAG)
    assert np.abs(cells_q2 / 4 - cells).max() <= 0.25


def test_a_whole_cycle_is_found():
    assert cycles.find_cycles(intervals(), 120, STFT_LAG).tolist() == [EDGES]


@pytest.mark.parametrize(
    ("rows", "frames"),
    [
        (intervals(states=(1, 2, 0, 4)), 120),
        (intervals(states=(3, 4, 1, 2)), 120),
        (intervals(edges=[400, 880, 900, 2090, 4000]), 120),
        (intervals(delay=HISTORY * HOP - 1000), 999),
        (intervals(delay=0), 120),
        (intervals(), 100),
    ],
    ids=["gap", "order", "too short", "forgotten", "not yet framed", "cut off"],
)
def test_other_cycles_are_left_out(rows, frames):
    assert len(cycles.find_cycles(rows, frames, STFT_LAG)) == 0
