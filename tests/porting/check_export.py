"""The export under other compilers and flags, and on QEMU. `.ci/checks/export.sh` runs this."""

import re
import shlex

import pytest
from porting_kit import (
    GCC_ARM,
    LARGE_MICROBIT,
    SANITIZE,
    STRICT,
    assert_all_pass,
    heart,
    make,
    qemu,
    run,
    running,
    stack_bytes,
)
from support import ROOT

from stethos._export import export
from stethos._profile import profile
from stethos._vectors import check_vectors, write_vectors
from stethos.board_sim.building.compiler import ZIG, find_compiler
from stethos.board_sim.building.cores import CORES
from stethos.board_sim.running.stack import stack_used
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.pipelines.registry import all_stages
from stethos.common.errors import StethosError

HOST = {"gcc": "gcc", "zig": f"{shlex.join(ZIG.command)} -fno-sanitize=undefined"}
GUARDED = "-fstack-protector-all -finstrument-functions"
FPU = "-mfpu=fpv4-sp-d16"

# A build takes long, so each has several of the flags. Arm's defaults are the other way round from
# the host's: its enums are short, and its char is unsigned.
HOST_FLAGS = {"O0": "-O0", "Os": "-Os -fshort-enums -funsigned-char", "O2": "-O2"}
M4_FLAGS = {
    "O0": f"-O0 -mfloat-abi=softfp {FPU}",
    "Os": f"-Os -flto=2 -mfloat-abi=hard {FPU}",
    "Og": f"-Og {GUARDED} -fsigned-char",
    "O2": "-O2",
}
PAGES = "".join((ROOT / "docs" / name).read_text() for name in ("porting.md", "vectors.md"))


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    write_vectors(folder := tmp_path_factory.mktemp("full"))
    return folder


@pytest.mark.parametrize("level", HOST_FLAGS)
@pytest.mark.parametrize("compiler", HOST)
def test_host_compilers(firmware, small_vectors, compiler, level):
    build = make(firmware, f"{compiler}-{level}", HOST_FLAGS[level], f"CC={HOST[compiler]}")
    with running(build / "runner") as port:
        assert_all_pass(small_vectors, port=port)
    printed = run(build / "example", input=heart(16000))
    assert printed.startswith("self-test passed\n")
    assert int(re.findall(r"bpm_q8=(\d+)", printed)[-1]) / 256 == pytest.approx(96, rel=0.03)


@pytest.mark.parametrize("level", M4_FLAGS)
def test_mps2_an386(firmware, small_vectors, full, level):
    build = make(firmware, f"mps2-{level}", M4_FLAGS[level], "BOARD=mps2-an386")
    with qemu("mps2-an386", build / "runner.elf") as port:
        result = assert_all_pass(full if level == "O2" else small_vectors, port=port)
    assert result.cycles_per_second["heart"] > result.cycles_per_second["fir"] > 0


def test_microbit(firmware, small_vectors):
    """With its memory raised it runs everything. With its own 16 KiB it says what it leaves out."""
    flash = ["-global", f"nrf51-soc.flash-size={1 << 20}"]
    build = make(firmware, "microbit", "-O2", "BOARD=microbit", "FLASH_KIB=1024", "RAM_KIB=1024")
    image = build / "runner.elf"
    with qemu("microbit", image, *LARGE_MICROBIT) as port:
        assert_all_pass(small_vectors, port=port)
    image.unlink()
    make(firmware, "microbit", "-O2", "BOARD=microbit", "FLASH_KIB=1024")
    with qemu("microbit", image, *flash) as port:
        result = check_vectors(small_vectors, port=port, timeout_s=60)
    statuses = {outcome.pipeline: outcome.status for outcome in result.outcomes}
    assert (result.passed, statuses["fir"], statuses["heart"]) == (True, "passed", "skipped")
    assert result.unchecked_stages


def test_the_assembly_of_the_cortex_m0_with_canaries_hooks_and_lto(firmware, small_vectors):
    sizes = "FLASH_KIB=1024", "RAM_KIB=1024"
    build = make(firmware, "microbit-guarded", f"-Og -flto=2 {GUARDED}", "BOARD=microbit", *sizes)
    with qemu("microbit", build / "runner.elf", *LARGE_MICROBIT) as port:
        assert_all_pass(small_vectors, port=port)


def test_a_board_that_never_starts_is_an_error(firmware, small_vectors):
    build = make(firmware, "mps2-O2", "-O2", "BOARD=mps2-an386")
    halted = qemu("mps2-an386", build / "runner.elf", "-S")
    with halted as port, pytest.raises(StethosError, match="no reply in 2 s"):
        check_vectors(small_vectors, port=port, timeout_s=2)


def test_zig_for_a_cortex_m4_with_other_flags(firmware, small_vectors):
    flags = "-Os -Werror -fstack-protector-all"
    assert_all_pass(small_vectors, sources=firmware, board="nrf52840", cflags=flags)
    hooked = {"board": "nrf52840", "cflags": "-finstrument-functions"}
    assert check_vectors(small_vectors, stages=["noise"], **hooked).passed


@pytest.mark.parametrize(
    ("core", "cc", "flags"),
    [
        ("cortex-m0plus", "zig", ""),
        ("rv32imc", "zig", ""),
        ("cortex-m4", GCC_ARM, f"-Og {GUARDED}"),
        ("cortex-m0plus", GCC_ARM, "-O0"),
    ],
)
def test_the_stack_in_the_header_is_enough(firmware, core, cc, flags):
    files = with_kernels({"src/self_test.c": (firmware / "src/self_test.c").read_text()}, firmware)
    used = stack_used(files, CORES[core], find_compiler(cc, flags))
    assert stack_bytes(firmware) / 3 < used <= stack_bytes(firmware)


def test_the_users_cross_compiler_is_profiled_and_checked(firmware, small_vectors):
    result = profile(sources=firmware, cc=GCC_ARM, cflags="-Os")
    assert (result.compiler, result.fits) == (f"{GCC_ARM} -Os", True)
    assert all(stage.cycles_per_second > 0 for stage in result.stages)
    check = check_vectors(small_vectors, stages=["stft"], cc=GCC_ARM)
    assert (check.target, check.passed) == ("the simulated nrf52840", True)
    with pytest.raises(StethosError, match="not for the cortex-m4"):
        profile(cc="gcc")


@pytest.mark.parametrize("standard", ["c++11", "c++20"])
def test_the_header_links_from_cpp(firmware, tmp_path, standard):
    (source := tmp_path / "main.cpp").write_text(
        '#include "stethos.h"\n#include "runner.h"\nstatic stethos_state state;\n'
        "int main() { return !stethos_self_test(&state, STETHOS_INPUT_4000_HZ); }\n"
    )
    library = make(firmware, "gcc-O2", "-O2", "CC=gcc") / "libstethos.a"
    flags = [f"-std={standard}", *STRICT[1:], f"-I{firmware}/include", f"-I{firmware}/runner"]
    run("g++", *flags, source, library, "-o", tmp_path / "main")
    run(tmp_path / "main")


def test_the_manuals_example(firmware, tmp_path):
    example, *others = re.findall(r"^```c\n(.*?)^```", PAGES, re.M | re.S)
    flags = [*STRICT, f"-I{firmware}/include", f"-I{firmware}/runner"]
    for code in others:
        run(GCC_ARM, *flags, "-ffreestanding", "-fsyntax-only", "-xc", "-", input=code.encode())
    (source := tmp_path / "main.c").write_text(example)
    library = make(firmware, "gcc-O2", "-O2", "CC=gcc") / "libstethos.a"
    run("gcc", *flags, source, library, "-o", tmp_path / "main")
    printed = run(tmp_path / "main", input=heart(16125))
    assert int(re.findall(r"(\d+) bpm", printed)[-1]) == pytest.approx(96, abs=2)


def test_any_stage_can_be_a_result(tmp_path):
    export(tmp_path, stages=all_stages())
    for source in ("example/main.c", "src/stethos.c", "src/self_test.c"):
        run("gcc", *STRICT, f"-I{tmp_path}/include", "-fsyntax-only", tmp_path / source)


def test_vectors_under_the_sanitizers(firmware, full):
    with running(make(firmware, "sanitized", SANITIZE, "CC=gcc") / "runner") as port:
        assert_all_pass(full, port=port)
