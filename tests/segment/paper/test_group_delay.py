import numpy as np
from support import float_and_fixed

from stethos.codegen.stages.paper.segment import GROUP_DELAY
from stethos.reference import RATE
from stethos.reference.segment.paper import group_delay
from stethos.reference.segment.paper.search import pairing
from stethos.reference.segment.paper.search.contour import FRAME, HOP


def test_each_sound_gives_a_candidate_in_its_own_frame():
    frames = np.array([30, 55, 120])
    time = (np.arange(2 * RATE)[:, None] - (frames + 0.5) * FRAME) / RATE
    sounds = np.exp(-((time / 0.015) ** 2)) * np.sin(2 * np.pi * 120 * time) @ [9000, 300, 3000]
    noise = np.random.default_rng(0).normal(0, 5, len(sounds))
    for rows in float_and_fixed(GROUP_DELAY, np.round(sounds + noise)):
        assert np.abs(rows[:, :1] - frames).min(axis=0).max() <= 1


def test_candidates_keep_their_distance():
    peaks = group_delay.crossings(np.tile([1.0, -1.0], 50))[:, 0]
    assert set(np.diff(peaks)) == {pairing.MIN_SPACING}


def test_a_flat_product_has_none_after_its_onset():
    assert len(group_delay.candidates(np.ones(100 * HOP))) == 0
