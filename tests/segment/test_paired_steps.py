"""The default segmenter runs its network on two steps at once, which must delay no interval."""

import pytest
from support import STRICT, assert_same_bits

from stethos.board_sim.running.host import HostLibrary
from stethos.board_sim.running.session import cut
from stethos.board_sim.signals import demo_recording
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.segment import HEART_VITERBI
from stethos.reference.segment.contrast import STEP

PIPELINE = Pipeline([HEART_VITERBI])


def test_scores_come_in_pairs_and_each_interval_at_its_time():
    session = HostLibrary(PIPELINE, compiler=STRICT).start()
    counts, delays = set(), []
    for number, step in enumerate(cut(demo_recording(5.0), [STEP]), 1):
        session.push(step)
        records = session.take()
        counts.add(len(records["heart_scores"]))
        delays += [number * STEP - known_at for known_at in records["heart_viterbi"][:, 3]]
    assert counts == {0, 2}
    assert len(delays) > 10 and set(delays) == {0}


@pytest.mark.parametrize("steps", [43, 44, 45, 46])
def test_a_recording_may_end_within_a_pair(steps):
    samples = demo_recording(1.0)[: steps * STEP]
    actual = HostLibrary(PIPELINE, compiler=STRICT).start().run(samples)
    assert_same_bits(PIPELINE.run_fixed(samples), actual)
