import numpy as np
import pytest
import pywt
from support import assert_bit_exact, float_and_fixed, snr_db

from stethos.codegen.stages.paper.denoise import denoise_paper
from stethos.reference import RATE, synth
from stethos.reference.denoise.paper import denoise_paper as paper

PERIOD = 2400


def repeating(cycles, sigma=0.0):
    """A clean signal of equal cycles that start and end in silence, with noise, and its onsets."""
    one = np.pad(np.hanning(2000) * np.sin(np.arange(2000) * 0.1), 200) * 5000
    clean = np.tile(one, cycles)
    noise = np.random.default_rng(0).normal(0, sigma, len(clean))
    return clean, np.round(clean + noise).astype(np.int16), range(0, len(clean), PERIOD)


def test_the_reference_is_the_paper_by_pywavelets():
    _, x, onsets = repeating(5, 300)
    got = paper.denoise(x.astype(float), paper.cycles_from(onsets, len(x)), 0.01)
    theta, p = 0, 1
    for cycle, result in zip(x.reshape(-1, PERIOD), got.reshape(-1, PERIOD), strict=True):
        approximation = pywt.wavedec(cycle.astype(float), "bior5.5", level=2)[0]
        k = (p + 0.01) / (p + 0.01 + 1)
        theta, p = theta + k * (approximation - theta), (1 - k) * (p + 0.01)
        wanted = pywt.idwt(pywt.idwt(theta, None, "bior5.5"), None, "bior5.5")[:PERIOD]
        assert result[32:-32] == pytest.approx(wanted[32:-32])  # The ends see the neighbours.


@pytest.mark.parametrize("q", [min(paper.PAPER_QS), max(paper.PAPER_QS)])
def test_integers_follow_the_reference(q):
    _, x, onsets = repeating(20, 1000)
    floats, integers = float_and_fixed(denoise_paper(q, onsets), x)
    assert np.abs(floats - integers).max() < 1


def test_a_small_q_averages_equal_cycles_best():
    clean, x, onsets = repeating(60, 2000)
    cycles, last = paper.cycles_from(onsets, len(x)), slice(-PERIOD, None)
    slow, fast = (paper.denoise(x.astype(float), cycles, q)[last] for q in (0.0001, 1))
    assert snr_db(clean[last], slow) > snr_db(clean[last], fast) + 8


def test_the_papers_snr_is_the_true_one_for_equal_cycles():
    clean, x, onsets = repeating(60, 500)
    cycles = paper.cycles_from(onsets, len(x))
    assert paper.ensemble_snr_db(x, cycles) == pytest.approx(snr_db(clean, x), abs=0.2)
    assert paper.ensemble_snr_db(x, cycles[:1]) is None
    assert paper.ensemble_snr_db(0 * x, cycles) is None


def test_cycles_end_at_the_next_onset_at_unknown_time_or_after_two_seconds():
    rows = [
        (0, 80, 0),
        (80, 400, 1),
        (400, 3000, 4),
        (3000, 3400, 1),
        (3400, 5000, 0),
        (5000, 5400, 1),
    ]
    assert paper.cycles_of(np.array(rows), 20000) == [(80, 3000), (3000, 3400), (5000, 13000)]


def test_the_c_follows_given_onsets_and_leaves_other_time_alone():
    x = synth.to_samples(synth.heart(7).signal, 0)
    stage = denoise_paper(0.0001, [7, 1001, 1401, 5002, 16003, 27990])
    assert_bit_exact([stage], x, x[:16010], x[:5], board="rp2040")
    result = float_and_fixed(stage, x)[1]
    outside = np.r_[:7, 5002 + 2 * RATE : 16003]
    assert np.array_equal(result[outside], x[outside])
