"""The default heart pipeline stays within the budget of docs/performance.md."""

from dataclasses import replace
from functools import cache

import pipeline
import pytest
from hard_inputs import hard_inputs
from pipeline import BUDGETS, HEART, NO_DENOISER, RP2040
from support import quick_with

from stethos import read_audio
from stethos.board_sim.signals import demo_recording
from stethos.codegen.pipelines.registry import HEART_JOBS

firmware = cache(pipeline.firmware_for)


@cache
def synthetic(work):
    return pipeline.profile(firmware(work), demo_recording(9.1), work.board)


def test_the_pipeline_does_every_job_with_one_stft():
    stages = firmware(HEART).pipeline.stages
    assert {stage.job for stage in stages} >= set(HEART_JOBS)
    assert [stage.name for stage in stages if stage.source == "stft"] == ["stft"]


MISSED = {
    (HEART, "cycles_per_second"): ("takes 4.61 M", 4_700_000),
    (NO_DENOISER, "cycles_per_second"): ("takes 3.02 M", 3_100_000),
    (RP2040, "cycles_per_second"): ("takes 16.2 M", 17_500_000),
}
"""The budgets that are not met: what is measured, and the guard that keeps it from growing."""


def targets():
    for work, budget in BUDGETS.items():
        for figure in budget:
            marks = [pytest.mark.exhaustive] * (work == RP2040)
            if (work, figure) in MISSED:
                reason, _ = MISSED[work, figure]
                marks.append(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
            yield pytest.param(work, figure, marks=marks, id=f"{work.name}: {figure}")


@pytest.mark.parametrize(("work", "figure"), list(targets()))
def test_a_synthetic_recording_is_within_the_budget(work, figure):
    assert getattr(synthetic(work), figure) <= BUDGETS[work][figure]


@pytest.mark.parametrize("missed", quick_with(MISSED, (NO_DENOISER, "cycles_per_second")))
def test_guard_against_a_missed_budget_getting_worse(missed):
    (work, figure), (_, guard) = missed, MISSED[missed]
    assert getattr(synthetic(work), figure) <= guard


@pytest.mark.xfail(reason="takes 4.63 M", raises=AssertionError, strict=True)
def test_a_real_recording(data):
    samples = read_audio(data / "circor" / "9979_AV.flac").samples
    result = pipeline.profile(firmware(HEART), samples, HEART.board)
    for figure, most in BUDGETS[HEART].items():
        assert getattr(result, figure) <= most, figure


def test_an_overrun_is_reported():
    lines = list(pipeline.overruns(HEART, replace(synthetic(HEART), ram_bytes=32769)))
    assert "ram_bytes of all jobs on the nrf52832 is 32,769, and its budget is 22,528" in lines


@pytest.mark.exhaustive
def test_no_block_is_over_its_budget_on_the_hardest_inputs():
    inputs = hard_inputs(9.1)
    names = "heart at 220 bpm", "clipped heart", "full-scale noise"
    worst = [pipeline.worst_block(firmware(HEART), inputs[name]) for name in names]
    together = sum(pipeline.worst_by_stage(worst).values())
    assert max(block.cycles for block in worst) <= BUDGETS[HEART]["worst_block_cycles"]
    assert max(block.cycles for block in worst) <= together
    assert together <= synthetic(HEART).block_deadline_cycles / 2
