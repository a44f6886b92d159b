"""Builds C, given as text, into a host library or a firmware image."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import ziglang

from ...codegen.export.runner_c import KIT
from ...codegen.library.gathering import amalgamate
from ...common.errors import StethosError
from ...common.files import read_text, write_files
from ...common.parallel import ALL_CORES, in_order
from .cache import cache_folder, cached, key_of
from .cores import Core, WrongCore

HARNESS = Path(__file__).parent / "harness"

_FLAGS = (
    "-std=c99 -pedantic -Wall -Wextra -Wconversion -ffreestanding -O2 -fomit-frame-pointer"
    " -fno-sanitize=undefined -fno-stack-protector -ffunction-sections -fdata-sections"
    " -fno-unwind-tables -fno-asynchronous-unwind-tables -Iinclude -Isrc"
)

_FAULT_IN_THE_C = re.compile(r":\d+: (fatal )?error|(undefined|duplicate) (hidden )?symbol")
_NEED_HOOKS = ("-fstack-protector", "-finstrument-functions")
# zig refuses these where there is no C library, so its Clang is asked directly.
_ZIG_CANARIES = {
    f"-fstack-protector{kind}": ("-Xclang", "-stack-protector", "-Xclang", str(level))
    for level, kind in enumerate(("", "-strong", "-all"), 1)
}
_LITERAL_BACKSLASH = re.compile(r"""\\(?![ "'])""")


@dataclass(frozen=True)
class Compiler:
    """A compiler's command, and flags that go after the usual ones."""

    command: tuple[str, ...]
    flags: tuple[str, ...] = ()

    @property
    def is_zig(self) -> bool:
        return self.command == ZIG.command

    @property
    def name(self) -> str:
        """The program and its extra flags, as a report gives them."""
        return " ".join(["zig" if self.is_zig else Path(self.command[0]).name, *self.flags])

    @property
    def is_cross(self) -> bool:
        """Whether it builds for a bare microcontroller, and so not for this machine."""
        return not self.is_zig and self.machine.endswith(("-eabi", "-eabihf", "-elf"))

    @property
    def machine(self) -> str:
        """What it says that it builds for, such as arm-none-eabi."""
        return _answer(*self.command, *self.flags, "-dumpmachine")

    @property
    def system(self) -> str:
        """The operating system that it builds for, as `sys.platform` names it."""
        if self.is_zig and "-target" not in self.flags[:-1]:
            return sys.platform
        target = self.flags[self.flags.index("-target") + 1] if self.is_zig else self.machine
        if re.search("windows|mingw", target):
            return "win32"
        return "darwin" if re.search("macos|darwin", target) else "linux"

    def with_flags(self, *flags: str) -> "Compiler":
        return Compiler(self.command, self.flags + flags)

    def has_library(self, name: str, target: Sequence[str]) -> bool:
        """Whether GCC was installed with the library `name`, such as `c` or `stdc++`."""
        return Path(_answer(*self.command, *target, f"-print-file-name=lib{name}.a")).is_file()

    def identity(self) -> tuple[object, ...]:
        """Changes when the program does. zig is known by its size, since it is slow to start."""
        program = Path(self.command[0])
        version = "" if self.is_zig else _answer(*self.command, "--version")
        return program.name, program.stat().st_size, version, self.flags


_ZIG_PROGRAM = Path(ziglang.__file__).with_name("zig.exe" if sys.platform == "win32" else "zig")
ZIG = Compiler((str(_ZIG_PROGRAM), "cc"))


@cache
def _answer(*command: str) -> str:
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise StethosError(f"{command[0]}: cannot run: {error.strerror}") from error
    return done.stdout.strip()


def find_compiler(name: str | None, flags: str = "") -> Compiler:
    """The bundled zig, or a program that takes GCC's options, with extra `flags`."""
    extra = _split_flags(flags)
    if name in (None, "zig"):
        return ZIG.with_flags(*extra)
    if (program := shutil.which(str(name))) is None:
        raise StethosError(f"{name}: no such compiler on the PATH")
    return Compiler((str(Path(program).absolute()),), tuple(extra))


def _split_flags(flags: str) -> list[str]:
    """As a shell does, except that a backslash escapes only a space or a quote: Windows has them in
    its paths."""
    try:
        words = shlex.split(_LITERAL_BACKSLASH.sub("\0", flags))
    except ValueError as error:
        raise StethosError(f"cannot read the compiler flags {flags!r}: {error}") from error
    return [word.replace("\0", "\\") for word in words]


def harness_file(name: str) -> str:
    return read_text(HARNESS / name)


def build_library(files: Mapping[str, str], compiler: Compiler = ZIG) -> Path:
    """A shared library for this machine. It suits every processor of its kind, as caches travel."""
    if compiler.is_cross:
        raise StethosError(f"{compiler.name}: builds for {compiler.machine}, not for this computer")
    target = ["-fPIC", "-mcpu=baseline"] if compiler.is_zig else ["-fPIC"]
    if compiler.system == "win32":
        link = ["-shared", "-Wl,--export-all-symbols"]
        if compiler.is_zig:
            files = {**files, "src/harness_dll.c": harness_file("dll.c")}
            link.append("-nostdlib")
        return _build(files, compiler, target, link, ".dll")
    if compiler.system == "darwin":  # It loads no library that is not linked with its libSystem.
        return _build(files, compiler, target, ["-shared"], ".dylib")
    return _build(files, compiler, target, ["-shared", "-nostdlib"], ".so")


def build_image(
    files: Mapping[str, str], core: Core, keep: Iterable[str], compiler: Compiler = ZIG
) -> Path:
    """An ELF file for the simulated `core`, holding the symbols in `keep` and what they reach."""
    names = list(keep)
    script = f"EXTERN({' '.join(names)})\n{harness_file('link.ld')}"
    link = ["-T", "link.ld", "-Wl,--gc-sections", f"-Wl,-e,{names[0]}"]
    target = [*target_flags(core, compiler), "-g1"]  # A profile reads the table of lines.
    if compiler.is_zig:
        link.append("-g")  # Without it, zig strips the symbols from an optimised image.
    else:
        # The library needs no libc, but an edited copy may call memcpy.
        link += ["-nostdlib", *["-lc"] * compiler.has_library("c", target), "-lgcc"]
    return _build({**files, "link.ld": script}, compiler, target, link, ".elf")


def target_flags(core: Core, compiler: Compiler) -> list[str]:
    if compiler.is_zig:
        return core.zig_flags.split()
    if not compiler.machine.startswith(("arm", "thumb") if core.is_arm else "riscv"):
        machine = compiler.machine or "no machine that it can name"
        raise WrongCore(f"{compiler.name}: builds for {machine}, not for the {core.name}")
    return core.gcc_flags.split()


def _build(
    files: Mapping[str, str], compiler: Compiler, target: list[str], link: list[str], suffix: str
) -> Path:
    spelling = _ZIG_CANARIES if compiler.is_zig else {}
    extra = [word for flag in compiler.flags for word in spelling.get(flag, [flag])]
    flags = [*target, *_FLAGS.split(), *extra]
    if any(flag.startswith(_NEED_HOOKS) for flag in compiler.flags):
        files = {**files, "src/harness_hooks.c": read_text(KIT / "runner/ports/hooks.c")}

    def make(output: Path) -> None:
        with tempfile.TemporaryDirectory(prefix="stethos-", ignore_cleanup_errors=True) as work:
            write_files(Path(work), files)

            def compile_one(source: str) -> str:
                key = key_of(compiler.identity(), flags, source, amalgamate(files, [source]))
                arguments = [*flags, "-c", source]
                entry = cached(f"{key}.o", lambda to: _run(compiler, arguments, work, to))
                # Short names keep the linker's command within the length that Windows allows.
                shutil.copyfile(entry, Path(work, f"{source}.o"))
                return f"{source}.o"

            sources = [name for name in files if name.endswith((".c", ".s", ".S"))]
            with in_order(compile_one, sources, ALL_CORES) as compiled:
                objects = list(compiled)
            _run(compiler, [*flags, *objects, *link], work, output)

    return cached(key_of(compiler.identity(), flags, link, sorted(files.items())) + suffix, make)


def _run(compiler: Compiler, arguments: Sequence[str], work: str, output: Path) -> None:
    run_compiler(compiler, [*arguments, "-o", str(output)], work)


def run_compiler(
    compiler: Compiler, arguments: Sequence[str], work: str, cwd: Path | None = None
) -> str:
    """Run in `cwd`, or else in `work`, and return what it prints.

    zig keeps its runtime library in our cache, unless that copy is damaged.
    """
    for zig_cache in (cache_folder() / "zig", Path(work, "zig")):
        environment = {"ZIG_GLOBAL_CACHE_DIR": str(zig_cache), "ZIG_LOCAL_CACHE_DIR": work}
        done = subprocess.run(
            [*compiler.command, *arguments],
            cwd=cwd or work,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode == 0:
            return done.stdout
        if not compiler.is_zig or _FAULT_IN_THE_C.search(done.stderr):
            break
    lines = done.stderr.strip().splitlines()
    # Warnings must not crowd out the first error.
    first = next((n for n, line in enumerate(lines) if _FAULT_IN_THE_C.search(line)), 0)
    message = "\n".join(lines[first * (first > 20) :][:30])
    raise StethosError(f"{Path(compiler.command[0]).name} could not build the C:\n{message}")
