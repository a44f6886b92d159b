import numpy as np
import pytest
import scipy

from stethos.board_sim.signals import demo_recording
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.paper.segment import MIXTURE
from stethos.fixedpoint.segment.paper import beat_prior
from stethos.reference.segment.paper import mixture
from stethos.reference.segment.paper.search.pairing import SCORE

LENGTH = 45


def equation_4(time, a, b, c, d, g, f):
    s1, s2 = mixture.MARGIN, LENGTH - 1 - mixture.MARGIN
    bells = c * np.exp(-(((time - s1) / d) ** 2)) + g * np.exp(-(((time - s2) / f) ** 2))
    return a + b * time + bells


def test_the_grid_recovers_a_mixture_that_lies_on_it():
    levels = equation_4(np.arange(LENGTH), 20, -0.05, 6, 4.5, 3, 2)
    errors, heights, widths = mixture.grid_fit(levels[None])
    np.testing.assert_allclose([*errors, *heights[0], *widths[0]], [0, 6, 3, 4.5, 2], atol=1e-9)


def test_a_long_descent_reaches_scipys_least_squares():
    time = np.arange(LENGTH)
    levels = equation_4(time, 20, 0.02, 6, 3.7, 4, 2.4) + np.random.default_rng(0).normal(
        0, 0.2, 45
    )
    best, _ = scipy.optimize.curve_fit(equation_4, time, levels, [20, 0, 5, 3, 5, 3])
    errors, heights, widths = mixture.descent_fit(levels[None], steps=3000)
    assert errors[0] == pytest.approx(((equation_4(time, *best) - levels) ** 2).sum(), rel=1e-3)
    np.testing.assert_allclose([*heights[0], *widths[0]], best[[2, 4, 3, 5]], rtol=0.01)


@pytest.fixture(scope="module")
def records():
    return Pipeline([MIXTURE]).run_fixed(demo_recording(5.0))


def float_scores(records, fit):
    beats = MIXTURE.to_float(records["pairing_paper"])
    return mixture.score_beats(beats, records["contour"] / 256, fit)[:, SCORE]


def test_fixed_is_close_to_float_unless_two_widths_tie(records):
    errors = np.abs(float_scores(records, mixture.grid_fit) - records["mixture"][:, SCORE] / 256)
    assert np.percentile(errors, 95) < 0.03


def test_the_grid_and_the_papers_descent_score_beats_alike(records):
    grid, descent = (float_scores(records, fit) for fit in (mixture.grid_fit, mixture.descent_fit))
    assert np.corrcoef(grid, descent)[0, 1] > 0.9


def test_the_papers_descent_stops_with_high_gaussians_where_there_are_none():
    levels = np.random.default_rng(0).normal(0, 1, (50, LENGTH))
    grid, descent = (fit(levels)[1].mean() for fit in (mixture.grid_fit, mixture.descent_fit))
    assert abs(grid) < 0.3 < 1 < descent


def test_the_prior_raises_the_score_of_deep_beats_only():
    beats = np.array([[10, 3, 7, 40, 3, 7, 100, brightness, 50] for brightness in (-900, 511, 512)])
    change = beat_prior.with_prior(beats) - beats
    assert (change[:, SCORE].tolist(), np.abs(change).sum()) == ([256, 256, 0], 512)
