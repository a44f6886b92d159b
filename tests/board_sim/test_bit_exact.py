"""Every registered stage, on every core, against the fixed-point model."""

import re

import pytest
from support import CHECKED, STRICT, assert_same_bits, quick_with

from stethos.board_sim.building.cores import CORES
from stethos.board_sim.running.firmware import Firmware
from stethos.board_sim.running.host import HostLibrary
from stethos.board_sim.signals import demo_recording, edge_cases
from stethos.board_sim.verification import block_sizes
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import all_stages

EVERYTHING = Pipeline(all_stages().values())
FORBIDDEN = re.compile(
    r"__aeabi_(u?[il]2)?[fd]|__\w+[sdt]f\d?$|alloc|^free$|sbrk|mem(cpy|set|clr|move)"
)


@pytest.fixture(scope="module")
def cases():
    inputs = {"synthetic heart": demo_recording(9.0), **edge_cases()}
    return {name: (samples, EVERYTHING.run_fixed(samples)) for name, samples in inputs.items()}


def check(build, cases, seed):
    for number, (name, (samples, expected)) in enumerate(cases.items()):
        assert_same_bits(expected, build.start().run(samples, block_sizes(seed + number)), name)


def test_every_stage_emits_something(cases):
    _, records = cases["synthetic heart"]
    assert [name for name, values in records.items() if values.size == 0] == []


@pytest.mark.exhaustive
@pytest.mark.parametrize("core", CORES)
def test_firmware(cases, core):
    check(Firmware(EVERYTHING, CORES[core], compiler=STRICT), cases, len(core))


@pytest.mark.exhaustive
def test_no_range_claim_fails_and_nothing_is_undefined(cases):
    # This build traps on either, and the emulator then names the function.
    check(Firmware(EVERYTHING, CORES["rv32imc"], compiler=CHECKED), cases, 50)


def test_host(cases):
    check(HostLibrary(EVERYTHING, compiler=STRICT), cases, 100)


@pytest.mark.parametrize("size", [1, 64, 8192])
def test_results_do_not_depend_on_block_size(cases, size):
    samples, expected = cases["synthetic heart"]
    assert_same_bits(
        expected, HostLibrary(EVERYTHING, compiler=STRICT).start().run(samples, [size])
    )


@pytest.mark.parametrize("length", [0, 1, 39, 41, 700])
def test_very_short_recordings(length):
    samples = demo_recording(1.0)[:length]
    actual = HostLibrary(EVERYTHING, compiler=STRICT).start().run(samples)
    assert_same_bits(EVERYTHING.run_fixed(samples), actual)
    assert EVERYTHING.run_reference(samples).keys() == actual.keys()


def test_firmware_on_one_core_and_one_recording():
    samples = demo_recording(3.2)
    build = Firmware(EVERYTHING, CORES["cortex-m4"], compiler=STRICT)
    check(build, {"synthetic heart": (samples, EVERYTHING.run_fixed(samples))}, 0)


@pytest.mark.parametrize("core", quick_with(CORES, "cortex-m4"))
def test_firmware_links_no_float_heap_or_libc_and_has_no_globals(core):
    image = Firmware(EVERYTHING, CORES[core], compiler=STRICT).image
    assert "stethos_stft_push" in image.symbols
    assert [name for name in image.symbols if FORBIDDEN.search(name)] == []
    assert image.ram_bytes == image.symbols["harness_state"].size
