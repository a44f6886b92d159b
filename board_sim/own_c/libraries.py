"""The libraries that a user's C may call. Only the files that it reaches are compiled."""

import re
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...codegen.library.layout import KERNELS
from ...common.errors import StethosError
from ...common.files import read_text
from ..building.cache import cached, key_of
from ..building.compiler import ZIG, Compiler, run_compiler
from ..building.cores import Core
from ..building.packages import fetch

SUPPORT = Path(__file__).parent / "support"

_ZIG_LIB = Path(ZIG.command[0]).parent / "lib"
_MUSL = _ZIG_LIB / "libc/musl"
_IN_ZIG = ("ctype", "math", "stdlib", "string", "strings")
"""The parts of the C library that zig has in its own language, and that need no system."""


@dataclass(frozen=True)
class Library:
    """`patterns` find its sources under `root`, and `flags` are what those are compiled with."""

    root: Path
    patterns: tuple[str, ...]
    flags: tuple[str, ...] = ()

    @cached_property
    def _files(self) -> list[Path]:
        return sorted(file for pattern in self.patterns for file in self.root.glob(pattern))

    @cached_property
    def _definitions(self) -> dict[str, list[Path]]:
        """By each word that begins a line's definition or declaration, the files that have one."""
        found: dict[str, list[Path]] = {}
        for file in self._files:
            for opening in re.findall(r"^(?!extern|static)\w[\w \t*]*", read_text(file), re.M):
                for word in re.findall(r"\w+", opening):
                    found.setdefault(word, []).append(file)
        return found

    def files_for(self, symbol: str) -> list[Path]:
        """Most functions have a file of their name. CMSIS-DSP makes one for each FFT size in it."""
        stems = symbol, re.sub(r"_\d+_", "_", symbol)
        named = [file for file in self._files if file.stem in stems]
        return named or self._definitions.get(symbol, [])


RUNTIME = Library(SUPPORT, ("runtime.c",))
STETHOS = Library(KERNELS, ("src/**/*.c",), ("-ffreestanding",))


def cmsis(folders: Iterable[Path]) -> Library | None:
    """The copy of CMSIS-DSP whose `Include` is one of `folders`, if it has its sources too."""
    for folder in folders:
        root = folder.resolve().parent
        if (folder / "arm_math.h").is_file() and (root / "Source").is_dir():
            return Library(root, ("Source/*/*.c",), (f"-I{root / 'PrivateInclude'}",))
    return None


def fetched_cmsis() -> Path:
    """The include folder of the CMSIS-DSP that pip has."""
    try:
        return fetch("cmsisdsp") / "Include"
    except StethosError as error:
        raise StethosError(
            f"the C needs CMSIS-DSP, and {error}. Give your copy with --include CMSIS-DSP/Include"
        ) from error


def libc_headers(core: Core) -> list[str]:
    """Flags for musl's headers, which zig carries."""
    folders = f"{_architecture(core)}-linux-musl", "generic-musl"
    return [
        word for name in folders for word in ("-isystem", str(_ZIG_LIB / "libc/include" / name))
    ]


def musl(core: Core) -> Library:
    """The part of the C library that zig carries as C."""
    folders = f"arch/{_architecture(core)}", "arch/generic", "src/include", "src/internal"
    flags = (
        "-std=c99",
        "-ffreestanding",
        "-D_XOPEN_SOURCE=700",
        *(f"-I{_MUSL / f}" for f in folders),
    )
    return Library(_MUSL, tuple(f"src/{part}/*.c" for part in ("math", "complex", "prng")), flags)


def zig_libc(target: list[str]) -> Path:
    """The rest of it, as one object. zig offers that only for a system, so Linux is named."""
    triple = target[target.index("-target") + 1].replace("freestanding-", "linux-musl")
    cpu = next(flag for flag in reversed(target) if flag.startswith("-mcpu="))
    arguments = ["c.zig", "-target", triple.removesuffix("none"), cpu, "-lc", "-OReleaseFast"]
    arguments += ["-ffunction-sections", "-fdata-sections", "-fsingle-threaded", "-fno-PIC"]
    arguments += ["-fomit-frame-pointer", "-fno-unwind-tables"]

    def make(output: Path) -> None:
        with tempfile.TemporaryDirectory(prefix="stethos-", ignore_cleanup_errors=True) as work:
            shutil.copytree(_ZIG_LIB / "c", Path(work, "c"), copy_function=shutil.copyfile)
            others = rf'^ *_ = @import\("c/(?!(?:{"|".join(_IN_ZIG)})\.zig).*$'
            root = re.sub(others, "", read_text(_ZIG_LIB / "c.zig"), flags=re.MULTILINE)
            Path(work, "c.zig").write_text(root, "utf-8")
            builder = Compiler((ZIG.command[0], "build-obj"))
            run_compiler(builder, [*arguments, f"-femit-bin={output}"], work)

    return cached(f"{key_of(ZIG.identity(), arguments, _IN_ZIG)}.o", make)


def _architecture(core: Core) -> str:
    return "arm" if core.is_arm else "riscv32"
