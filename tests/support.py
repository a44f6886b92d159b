"""Helpers that the tests of all stages share."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from stethos.board_sim.board import load_board
from stethos.board_sim.building.compiler import ZIG
from stethos.board_sim.comparison import first_mismatch
from stethos.board_sim.machine.profiling import profile_firmware
from stethos.board_sim.running.firmware import Firmware
from stethos.board_sim.running.host import HostLibrary
from stethos.board_sim.signals import demo_recording
from stethos.board_sim.verification import block_sizes
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.reference import RATE, synth

ROOT = Path(__file__).parents[1]

STRICT = ZIG.with_flags("-Werror")
CHECKED = STRICT.with_flags(
    "-DSTETHOS_CHECKED", "-fsanitize=undefined", "-fsanitize-trap=undefined"
)
"""Its builds trap on a false range claim, and on undefined behaviour."""


def quick_with(cases, *quick):
    """The parameters `cases`, of which all but those in `quick` are marked as exhaustive."""
    return [c if c in quick else pytest.param(c, marks=pytest.mark.exhaustive) for c in cases]


def write_manual_recordings(folder):
    """The heart.wav and lung.wav that the manual's examples read."""
    lung = synth.breath(6.0) + 5 * synth.heart(6.0).signal
    soundfile.write(folder / "heart.wav", demo_recording(6.0), RATE)
    soundfile.write(folder / "lung.wav", synth.to_samples(lung), RATE)


def snr_db(wanted, got):
    return 10 * np.log10(np.sum(np.abs(wanted) ** 2) / np.sum(np.abs(wanted - got) ** 2))


def float_and_fixed(stage, samples):
    """A stage's output from the reference and from the fixed-point model, in the same units."""
    pipeline = Pipeline([stage])
    fixed = pipeline.run_fixed(samples)[stage.name]
    return pipeline.run_reference(samples)[stage.name], stage.to_float(fixed)


def assert_same_bits(expected, actual, label="input"):
    """`actual` holds the records of `expected`, stage by stage."""
    for name, records in expected.items():
        mismatch = first_mismatch(label, name, "the C", records, actual[name])
        assert mismatch is None, str(mismatch)


def assert_bit_exact(stages, *recordings, board=None):
    """The C of `stages`, on the host or else on `board`, agrees with the fixed-point model."""
    pipeline = Pipeline(stages)
    build = Firmware(pipeline, load_board(board).core) if board else HostLibrary(pipeline)
    for seed, samples in enumerate(recordings):
        actual = build.start().run(samples, block_sizes(seed))
        assert_same_bits(pipeline.run_fixed(samples), actual, f"recording {seed}")


def budget(stages, samples, board="nrf52832", *, waits=False):
    """The profile of `stages`, and their modelled cycles per second by name.

    All cycles are for memory with no wait states, unless `waits`.
    """
    target = load_board(board) if waits else replace(load_board(board), memory=None)
    result = profile_firmware(Firmware(Pipeline(stages), target.core), samples, target)
    return result, {stage.name: stage.cycles_per_second for stage in result.stages}
