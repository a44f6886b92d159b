"""The host C on generated inputs, under ASan and UBSan. `.ci/checks/sanitizers.sh` runs this.

Their runtimes are preloaded, so every state and every block of samples is an allocation of exactly
its size, and a read or write just past one is caught. ASan cannot load the emulator's
disassembler, so nothing here may import it, as `support` does.
"""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from porting_kit import SANITIZE

from stethos.board_sim.building.compiler import build_library, find_compiler
from stethos.board_sim.comparison import first_mismatch
from stethos.board_sim.running.host import HostLibrary
from stethos.board_sim.running.session import cut
from stethos.board_sim.signals import demo_recording, edge_cases
from stethos.codegen.export.runner_c import suite
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import all_stages

PRELOADING = dict(os.environ)
os.environ.pop("LD_PRELOAD")  # The compiler would be several times slower with it.
SANITIZED = find_compiler("gcc", SANITIZE)
EVERYTHING = Pipeline(all_stages().values())
SOUNDS = [demo_recording(), *edge_cases().values()]


@st.composite
def stretches(draw):
    """Part of a heart or of an edge case, at any speed, level and offset; or a repeated pattern."""
    length = draw(st.sampled_from([1, 40, 1000, 8000, 20000])) + draw(st.integers(-1, 300))
    patterns = st.lists(st.integers(-32768, 32767), min_size=1, max_size=12)
    sound = np.array(draw(st.just(SOUNDS[0]) | st.sampled_from(SOUNDS) | patterns), float)
    speed, gain = draw(st.sampled_from([1, 0.5, 2, 3])), 2.0 ** draw(st.integers(-15, 4))
    stretch = sound.take((np.arange(length) * speed).astype(int), mode="wrap") * gain
    offset = draw(st.just(0) | st.integers(-32768, 32767))
    return np.round(stretch + offset).clip(-32768, 32767).astype(np.int16)


@pytest.fixture(scope="module")
def libraries():
    pipelines = suite(EVERYTHING.stages).values()
    return [HostLibrary(Pipeline(results), compiler=SANITIZED) for results in pipelines]


@settings(max_examples=30)
@given(
    parts=st.lists(stretches(), min_size=1, max_size=4),
    sizes=st.lists(st.integers(0, 700), max_size=6),
    last_size=st.integers(20, 9000),
)
def test_any_input_in_any_blocks(libraries, parts, sizes, last_size):
    samples = np.concatenate(parts)
    expected = EVERYTHING.run_fixed(samples)
    for library in libraries:
        session = library.start()
        for block in cut(samples, [*sizes, last_size]):
            session.push(block.copy())
        for stage, actual in session.finish().items():
            assert first_mismatch("generated", stage, "the C", expected[stage], actual) is None


@pytest.mark.parametrize(
    ("fault", "report"),
    [
        ("state[3] = 0;", "heap-buffer-overflow"),
        ("state[0] += 2147483647;", "integer overflow"),
    ],
)
def test_the_sanitizers_are_watching(fault, report):
    library = build_library({"src/fault.c": f"void fault(int *state) {{ {fault} }}"}, SANITIZED)
    code = (
        "import ctypes, sys, numpy; state = numpy.ones(3, 'i4');"
        "ctypes.CDLL(sys.argv[1]).fault(ctypes.c_void_p(state.ctypes.data))"
    )
    command = [sys.executable, "-c", code, library]
    done = subprocess.run(command, env=PRELOADING, capture_output=True, text=True)
    assert done.returncode != 0
    assert report in done.stderr
