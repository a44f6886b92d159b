from itertools import combinations

import numpy as np

from stethos.reference.segment.paper.search import contour, pairing


def candidates(peaks):
    return np.array([[peak, 3, 7, 0, peak + 13] for peak in peaks], float)


def test_every_pair_with_a_possible_gap_is_a_beat():
    steps = np.append([pairing.MIN_SPACING] * 12, np.random.default_rng(0).integers(6, 60, 30))
    peaks = np.cumsum(steps).tolist()
    beats = pairing.pair(candidates(peaks), np.zeros((peaks[-1] + 10, 4)))
    wanted = [(b, a) for a, b in combinations(peaks, 2) if 11 <= b - a <= 50]
    assert [(s2, s1) for s1, s2 in beats[:, [0, 3]]] == sorted(wanted)
    assert np.unique(beats[:, 3], return_counts=True)[1].max() == pairing.MOST_PER_SOUND


def test_a_rise_in_pitch_marks_s1_to_s2():
    frames = np.zeros((100, 4))
    frames[40 + contour.LAG, contour.PITCH] = 1
    rising, falling = pairing.pair(candidates([10, 40, 70]), frames)[:, pairing.SCORE]
    assert rising == -falling > 0
