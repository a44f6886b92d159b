import numpy as np

from stethos.reference.segment.paper.search import timeline
from stethos.reference.segment.paper.search.contour import FRAME


def decided(*rounds):
    """The (start, end, state) in frames from rounds of (due, [(peak, state), ...])."""
    rows = []
    for due, sounds in rounds:
        rows += [[peak - 3, peak, peak + 7, state, 60, due, due + 275] for peak, state in sounds]
        rows.append([0, 0, 0, 0, 0, due, due + 275])
    return (timeline.intervals(np.array(rows))[:, :3] // [FRAME, FRAME, 1]).tolist()


def test_nothing_is_decided_before_it_is_due():
    plan = [(33, 1), (63, 3), (113, 1)]
    assert decided((25, plan)) == [[0, 25, 0]]
    assert decided((25, plan), (50, plan))[1:] == [
        [25, 30, 0],
        [30, 40, 1],
        [40, 60, 2],
        [60, 70, 3],
    ]


def test_a_later_plan_cannot_repeat_or_rename_a_sound():
    rows = decided((10, [(5, 1)]), (50, [(6, 3), (43, 1)]))
    assert rows == [[0, 2, 0], [2, 12, 1], [12, 40, 0], [40, 50, 1]]


def test_a_pause_that_could_hide_a_beat_is_unknown():
    assert decided((75, [(3, 3), (73, 1)]))[1] == [10, 70, 4]
    assert decided((75, [(3, 3), (74, 1)]))[1] == [10, 71, 0]
