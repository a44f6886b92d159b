import numpy as np

from stethos.reference.segment.paper.envelope import peaks, shannon


def found(**bumps):
    envelope = np.full(100, -1.0)
    for at, values in bumps.values():
        envelope[at + shannon.LAG :][: len(values)] = values
    return peaks.peaks(envelope)


def test_boundaries_are_where_the_envelope_falls_away():
    (row,) = found(sound=(30, [0, 1, 2, 4, 3, 2, 1, 0.4]))
    assert row[:3].tolist() == [33, 2, 4 + peaks.TAIL]


def test_a_split_sound_is_one_peak_and_a_weak_sound_is_kept():
    rows = found(split=(20, [3, 0, 0, 0, 3]), weak=(50, [-0.2]), too_weak=(70, [-0.6]))
    assert rows[:, 0].tolist() == [20, 50]
    assert rows[0, 3] > rows[1, 3]
