"""A float stage that is wrong in any way is too far from the integers."""

from dataclasses import replace

import numpy as np
import pytest

from stethos import write_vectors
from stethos.board_sim.comparison import Distance
from stethos.board_sim.vectors.float_check import check_reference
from stethos.board_sim.vectors.storage import read_vector_set
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import all_stages
from stethos.reference.dc import remove_dc

SOUNDS = np.array(
    [(at, at + 400, 1 + at // 2000 % 2 * 2, at + 4000) for at in range(0, 60000, 2000)]
)


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        (lambda x: x[:0], "records are only in"),
        (lambda x: remove_dc(x)[:-1], "records are only in"),
        (lambda x: remove_dc(x) * 1.001, "SNR to float is 60.0 dB, under 140"),
        (lambda x: x * np.nan, "not finite"),
    ],
)
def test_a_wrong_float_stage_fails(tmp_path, reference, cause):
    write_vectors(tmp_path, stages=["dc"], small=True)
    wrong = Pipeline([replace(all_stages()["dc"], reference=reference)])
    result = check_reference(read_vector_set(tmp_path), wrong)
    assert result.unchecked_stages == ()
    assert cause in result.failures[0].message


@pytest.mark.parametrize(
    ("found", "passes"),
    [
        (SOUNDS, True),
        (np.delete(SOUNDS, 7, axis=0), True),
        (SOUNDS + np.array([80, 80, 0, 0]), True),
        (SOUNDS + np.array([400, 400, 0, 0]), False),
        (SOUNDS ^ [0, 0, 2, 0], False),
        (SOUNDS[::2], False),
        (SOUNDS[:0], False),
    ],
)
def test_events_are_paired_by_time_and_state(found, passes):
    distance = Distance(all_stages()["segment"])
    distance.add(found.astype(float), SOUNDS)
    assert (distance.fault() is None) == passes
