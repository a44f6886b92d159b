"""The C for Xtensa, Windows and macOS. `.ci/checks/export.sh` runs this."""

import os
import re
import select
import struct
import subprocess
from contextlib import contextmanager

import pytest
from porting_kit import STAND_INS, STRICT, assert_all_pass, heart, make, run, running

from stethos._export import export
from stethos._vectors import _runner_sources
from stethos.board_sim.building.compiler import ZIG, build_library, harness_file
from stethos.board_sim.running.session import harness_sources
from stethos.board_sim.vectors.check import check_target
from stethos.board_sim.vectors.protocol import RunnerClient
from stethos.board_sim.vectors.storage import read_vector_set
from stethos.codegen.library.layout import KERNELS
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select as select_stages

XTENSA, MINGW = "xtensa-lx106-elf", "x86_64-w64-mingw32"
WINDOWS = ZIG.with_flags("-target", "x86_64-windows-gnu", "-Werror")
APPLE_SILICON = ZIG.with_flags("-target", "aarch64-macos", "-Werror")
COUNTER = {f"src/{name}": harness_file(name) for name in ("counter.h", "counter.c")}


def test_xtensa_passes_the_vectors(firmware, small_vectors, tmp_path):
    tools = f"CC={XTENSA}-gcc", f"AR={XTENSA}-ar"
    library = make(firmware, "xtensa", "-Os -ffreestanding", "library", *tools) / "libstethos.a"
    sources = [STAND_INS / "xtensa_linux.c", *firmware.glob("runner/*.c")]
    paths = [f"-I{firmware / folder}" for folder in ("include", "src", "runner")]
    flags = [*STRICT, "-Os", "-ffreestanding", "-nostdlib", *paths]
    run(f"{XTENSA}-gcc", *flags, *sources, library, "-lgcc", "-o", tmp_path / "runner")
    with running("qemu-xtensa", "-cpu", "lx106", tmp_path / "runner") as port:
        assert_all_pass(small_vectors, port=port)


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    """The environment of a Windows of our own, without the parts that wine would download."""
    environment = os.environ | {
        "WINEPREFIX": str(tmp_path_factory.mktemp("wine")),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        "DISPLAY": "",
    }
    quietly = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent=600"], **quietly, check=True)
    try:
        subprocess.run(["wine", "wineboot", "--init"], **quietly, check=True, timeout=600)
        yield environment
    finally:
        subprocess.run(["wineserver", "--kill"], **quietly)


class Pipes:
    """A link to a program's standard input and output. wine takes a terminal for a console."""

    timeout_s = 60.0

    def __init__(self, child):
        self._child = child

    def send(self, data):
        self._child.stdin.write(data)
        self._child.stdin.flush()

    def receive(self):
        ready, _, _ = select.select([self._child.stdout], [], [], 0.05)
        return os.read(self._child.stdout.fileno(), 1 << 16) if ready else b""


@contextmanager
def under_wine(environment, *command):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["wine", *command], env=environment, **pipes) as child:
        try:
            yield RunnerClient(Pipes(child))
        finally:
            child.kill()


def statuses(vectors, runner):
    result = check_target(read_vector_set(vectors), runner, "Windows", Models(None), [])
    return {(outcome.pipeline, outcome.status) for outcome in result.outcomes}


def test_the_windows_dll_passes_the_vectors(wine, firmware, small_vectors, tmp_path):
    files = _runner_sources(Pipeline(select_stages()), firmware)
    runner = build_library(files | {"src/harness_link.c": harness_file("link.c")}, WINDOWS)
    run(f"{MINGW}-gcc", *STRICT, STAND_INS / "load_dll.c", "-o", tmp_path / "load.exe")
    with under_wine(wine, tmp_path / "load.exe", runner, build_library(COUNTER, WINDOWS)) as client:
        found = statuses(small_vectors, client)
    assert {status for _, status in found} == {"passed"}
    assert {("heart", "passed"), ("self-test", "passed")} <= found


def test_the_example_and_the_runner_read_bytes_on_windows(wine, small_vectors, tmp_path):
    export(tmp_path, stages=["segment"])
    make(tmp_path, "windows", "-O0", f"CC={MINGW}-gcc", f"AR={MINGW}-ar")
    with under_wine(wine, tmp_path / "build/windows/runner.exe") as client:
        found = statuses(small_vectors, client)
    assert {("exported", "passed"), ("self-test", "passed")} <= found
    example = ["wine", tmp_path / "build/windows/example.exe"]
    ends_text = struct.pack("<h", 26)
    printed = subprocess.check_output(example, input=ends_text + heart(16000), env=wine).decode()
    assert int(re.findall(r"bpm_q8=(\d+)", printed)[-1]) / 256 == pytest.approx(96, rel=0.03)


@pytest.mark.parametrize("name", ["harness_init", "counter_on_block"])
def test_the_libraries_link_for_apple_silicon(name):
    """They cannot be run here. macOS loads one only if it is signed and names libSystem."""
    arm64, dylib, code_signature = 0x0100000C, 6, 0x1D
    pipeline = Pipeline(select_stages())
    files = harness_sources(pipeline, KERNELS) if name == "harness_init" else COUNTER
    data = build_library(files, APPLE_SILICON).read_bytes()
    _, processor, _, kind, count = struct.unpack_from("<5I", data)
    commands, at = [], 32
    for _ in range(count):
        command, size = struct.unpack_from("<2I", data, at)
        commands.append(command)
        at += size
    assert (processor, kind, code_signature in commands) == (arm64, dylib, True)
    assert b"/usr/lib/libSystem.B.dylib" in data[:at]
    assert f"_{name}\0".encode() in data
