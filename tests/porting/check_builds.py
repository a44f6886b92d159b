"""Each layout in its build systems, or in stand-ins for them. `.ci/checks/export.sh` runs this."""

import os
import shlex
import subprocess

import kconfiglib
import pytest
from porting_kit import (
    GCC_ARM,
    LARGE_MICROBIT,
    STAND_INS,
    STRICT,
    assert_all_pass,
    heart,
    qemu,
    run,
    running,
    stack_bytes,
)

from stethos._export import export
from stethos._vectors import write_vectors
from stethos.codegen.export.packaging import single
from stethos.common.files import write_files

BARE = ["-DCMAKE_SYSTEM_NAME=Generic", "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"]


@pytest.fixture(scope="module")
def noise(tmp_path_factory):
    """A smaller export, which still has a model and assembly, and vectors for it."""
    folder = tmp_path_factory.mktemp("noise")
    export(folder / "my firmware", stages=["noise"])
    write_vectors(folder / "vectors", stages=["noise"], small=True)
    return folder / "my firmware", folder / "vectors"


def cmake(source, build, *options, flags=""):
    """What CMake printed while it configured."""
    flags = f"-DCMAKE_C_FLAGS={shlex.join(STRICT)} {flags}"
    printed = run("cmake", "-S", source, "-B", build, flags, *options)
    run("cmake", "--build", build, "--parallel", str(os.cpu_count()))
    return printed


def test_cmake(firmware, tmp_path):
    cmake(firmware, tmp_path)
    assert run(tmp_path / "stethos_example").startswith("self-test passed")


def test_the_esp_idf_component(noise, tmp_path):
    folder, vectors = noise
    options = [*BARE, "-DCMAKE_C_COMPILER=xtensa-lx106-elf-gcc", f"-DEXPORT={folder}"]
    printed = cmake(STAND_INS / "esp_idf", tmp_path, *options, flags="-Og -ffreestanding")
    assert f"Stethos needs {stack_bytes(folder)} bytes of stack" in printed
    with running("qemu-xtensa", "-cpu", "lx106", tmp_path / "application") as port:
        assert_all_pass(vectors, "exported", port=port)


def test_the_pico_sdk_library(noise, tmp_path):
    folder, vectors = noise
    options = [*BARE, f"-DCMAKE_C_COMPILER={GCC_ARM}", f"-DEXPORT={folder}"]
    flags = "-mcpu=cortex-m0plus -mthumb -O3 -ffreestanding"
    cmake(STAND_INS / "pico", tmp_path, *options, flags=flags)
    with qemu("microbit", tmp_path / "application", *LARGE_MICROBIT) as port:
        assert_all_pass(vectors, "exported", port=port)


def zephyr_options(folder, monkeypatch, **settings):
    """CMake's options for what Kconfig makes of a project's `settings`."""
    monkeypatch.setenv("EXPORT", str(folder))
    configuration = kconfiglib.Kconfig(str(STAND_INS / "zephyr" / "Kconfig"))
    for name, value in settings.items():
        assert configuration.syms[name].set_value(value)
    assert configuration.warnings == []
    return {
        f"CONFIG_{symbol.name}": symbol.str_value for symbol in configuration.unique_defined_syms
    }


def test_the_zephyr_module_mends_the_default_stack(noise, tmp_path, monkeypatch):
    folder, vectors = noise
    assert zephyr_options(folder, monkeypatch)["CONFIG_MAIN_STACK_SIZE"] == "1024"
    values = zephyr_options(folder, monkeypatch, STETHOS="y", STETHOS_RUNNER="y")
    assert int(values["CONFIG_MAIN_STACK_SIZE"]) > stack_bytes(folder)
    options = [f"-D{name}={value}" for name, value in values.items()]
    cmake(STAND_INS / "zephyr", tmp_path, f"-DEXPORT={folder}", *options)
    with running(tmp_path / "application") as port:
        assert_all_pass(vectors, "exported", port=port)


@pytest.mark.parametrize("on_main", ["y", "n"])
def test_the_zephyr_module_refuses_a_small_stack_that_it_runs_on(
    noise, tmp_path, monkeypatch, on_main
):
    folder, _ = noise
    settings = {"STETHOS": "y", "STETHOS_ON_MAIN_STACK": on_main, "MAIN_STACK_SIZE": "1024"}
    options = [f"-D{k}={v}" for k, v in zephyr_options(folder, monkeypatch, **settings).items()]
    command = ["cmake", "-S", STAND_INS / "zephyr", "-B", tmp_path, f"-DEXPORT={folder}", *options]
    done = subprocess.run(command, capture_output=True, text=True)
    refused = f"Stethos needs {stack_bytes(folder)} bytes" in done.stderr
    assert (done.returncode != 0, refused) == (on_main == "y",) * 2


def test_one_folder_of_objects_from_a_compiler_that_is_not_known(firmware, small_vectors, tmp_path):
    """As an IDE builds. TCC has neither GCC's attributes nor its assembly."""
    sources = [*firmware.glob("src/**/*.c"), *firmware.glob("runner/*.c")]
    for source in [*sources, firmware / "runner/ports/host.c"]:
        paths = [f"-I{firmware}/include", f"-I{firmware}/src"]
        run(
            "tcc",
            "-Wall",
            "-Werror",
            *paths,
            "-c",
            source,
            "-o",
            tmp_path / f"{source.stem.lower()}.o",
        )
    run("tcc", *tmp_path.glob("*.o"), "-o", tmp_path / "runner")
    with running(tmp_path / "runner") as port:
        assert_all_pass(small_vectors, port=port)


@pytest.mark.parametrize(
    ("flags", "is_fast"),
    [
        ("", True),
        ("-D__CC_ARM", False),
        ("-D__IAR_SYSTEMS_ICC__", False),
        ("-U__GNUC__ -D__GNUC__=7", False),
    ],
)
def test_a_compiler_that_only_claims_to_be_a_recent_gcc_gets_the_plain_c(firmware, flags, is_fast):
    options = ["-mcpu=cortex-m4", "-ffreestanding", "-w", f"-I{firmware}/include", *flags.split()]
    code = run(GCC_ARM, *options, "-E", firmware / "src/dot.c")
    assert ("__asm__" in code, "__builtin_" in code) == (is_fast, is_fast)


@pytest.fixture(scope="module")
def one_file(tmp_path_factory):
    export(folder := tmp_path_factory.mktemp("single"), layout="single")
    return folder


def test_the_single_file_with_the_example(one_file, firmware, tmp_path):
    sources = one_file / "stethos.c", firmware / "example/main.c"
    run("gcc", *STRICT, "-O2", f"-I{one_file}", *sources, "-o", tmp_path / "example")
    printed = run(tmp_path / "example", input=heart(16000))
    assert printed.startswith("self-test passed\n")
    assert "bpm_q8" in printed


def test_the_single_file_on_a_cortex_m4(one_file, small_vectors):
    assert_all_pass(
        small_vectors, may_skip=True, sources=one_file, board="nrf52840", cflags="-Werror"
    )


def test_every_stage_in_one_file(firmware, small_vectors, tmp_path):
    """Names differ with the fast paths, so it is compiled for each of them."""
    files = {
        path.relative_to(firmware).as_posix(): path.read_text() for path in firmware.rglob("*.[ch]")
    }
    write_files(tmp_path, single.single_files(files, ""))
    source = [*STRICT, f"-D{single.RUNNER_SWITCH}", tmp_path / "stethos.c"]
    for core in ("cortex-m4", "cortex-m0plus"):
        run(GCC_ARM, f"-mcpu={core}", "-ffreestanding", "-fsyntax-only", *source)
    run("gcc", "-fsyntax-only", "-DSTETHOS_PORTABLE", *source)
    run("g++", "-fsyntax-only", "-xc++", *STRICT[1:], tmp_path / "stethos.h")
    run(
        "gcc",
        "-Og",
        *source,
        firmware / "runner/ports/host.c",
        f"-I{firmware}/include",
        "-o",
        tmp_path / "runner",
    )
    with running(tmp_path / "runner") as port:
        assert_all_pass(small_vectors, port=port)
