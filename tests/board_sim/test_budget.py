"""The default heart pipeline stays within the budget of docs/performance.md."""

from dataclasses import replace
from functools import cache

import pipeline
import pytest
from hard_inputs import hard_inputs
from pipeline import BUDGETS, HEART, NO_DENOISER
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


@pytest.mark.parametrize("work", quick_with(BUDGETS, HEART, NO_DENOISER))
def test_a_synthetic_recording_is_within_the_budget(work):
    assert list(pipeline.overruns(work, synthetic(work))) == []


@pytest.mark.parametrize("work", quick_with(BUDGETS, HEART, NO_DENOISER))
def test_a_real_recording_is_within_the_budget(work, data):
    samples = read_audio(data / "circor" / "9979_AV.flac").samples
    result = pipeline.profile(firmware(work), samples, work.board)
    assert list(pipeline.overruns(work, result)) == []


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
