"""The libraries that a user's code may call. Only the files that it reaches are compiled."""

import re
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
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
"""The modules of the C library that zig has in its own language, and that need no system."""

_IN_MUSL = (
    *(f"src/{folder}/*.c" for folder in ("math", "complex", "prng")),
    *(f"src/stdio/{name}.c" for name in ("*printf", "*puts", "fwrite", "__towrite")),
)
_CPP_WITHOUT = (
    "THREADS MONOTONIC_CLOCK TERMINAL FILESYSTEM RANDOM_DEVICE LOCALIZATION UNICODE WIDE_CHARACTERS"
    " TIME_ZONE_DATABASE VENDOR_AVAILABILITY_ANNOTATIONS"
)
_CPP_SETTINGS = (
    "ABI_VERSION=1 ABI_NAMESPACE=__1 HAS_MUSL_LIBC=1 PSTL_BACKEND_SERIAL"
    " HARDENING_MODE_DEFAULT=_LIBCPP_HARDENING_MODE_NONE"
    " ASSERTION_SEMANTIC_DEFAULT=_LIBCPP_ASSERTION_SEMANTIC_IGNORE"
)
_CPP_FILES = {
    r"basic_string|std::__1::(to_string|sto)": ("libcxx/src/string.cpp",),
    r"__sort<": ("libcxx/src/algorithm.cpp",),
    r"__next_prime|__hash_memory": ("libcxx/src/hash.cpp",),
    r"shared_(weak_)?count|bad_weak_ptr": ("libcxx/src/memory.cpp",),
    r"valarray": ("libcxx/src/valarray.cpp",),
    r"bad_function_call": ("libcxx/src/functional.cpp",),
    r"bad_optional_access": ("libcxx/src/optional.cpp",),
    r"bad_variant_access": ("libcxx/src/variant.cpp",),
    r"std::(\w+_error|invalid_argument|out_of_range)": (
        "libcxx/src/stdexcept.cpp",
        "libcxxabi/src/stdlib_stdexcept.cpp",
    ),
    r"std::(exception|bad_a)": ("libcxxabi/src/stdlib_exception.cpp",),
    r"__cxxabiv1|__dynamic_cast|type_info|typeinfo for|std::bad_(cast|typeid)": (
        "libcxxabi/src/private_typeinfo.cpp",
        "libcxxabi/src/stdlib_typeinfo.cpp",
    ),
}
"""The files of LLVM's C++ library, by a pattern in the symbols that they define."""


@dataclass(frozen=True)
class Library:
    """`patterns` find its sources under `root`, and `flags` are what those are compiled with.

    If it `is_configurable`, it is also compiled with the user's flags and include folders.
    """

    root: Path
    patterns: tuple[str, ...]
    flags: tuple[str, ...] = ()
    is_configurable: bool = False

    @cached_property
    def files(self) -> list[Path]:
        return sorted(file for pattern in self.patterns for file in self.root.glob(pattern))

    @cached_property
    def _definitions(self) -> dict[str, list[Path]]:
        """By each word that begins a line's definition or declaration, the files that have one."""
        found: dict[str, list[Path]] = {}
        for file in self.files:
            for opening in re.findall(r"^(?!extern|static)\w[\w \t*]*", read_text(file), re.M):
                for word in re.findall(r"\w+", opening):
                    found.setdefault(word, []).append(file)
        return found

    def files_for(self, symbol: str) -> list[Path]:
        """Most functions have a file of their name. CMSIS-DSP has one for each FFT size in it."""
        stems = symbol, re.sub(r"_\d+_", "_", symbol)
        named = [file for file in self.files if file.stem in stems]
        return named or self._definitions.get(symbol, [])


class _CppLibrary(Library):
    def files_for(self, symbol: str) -> list[Path]:
        found = (files for pattern, files in _CPP_FILES.items() if re.search(pattern, symbol))
        return [self.root / file for files in found for file in files]


SYSTEM = Library(SUPPORT, ("system.c", "cpp_runtime.c"))
"""What any C or C++ library expects of the firmware under it. It is always linked."""

STETHOS = Library(KERNELS, ("src/**/*.c",), ("-ffreestanding",), is_configurable=True)


def cmsis(folders: Iterable[Path]) -> Library | None:
    """The copy of CMSIS-DSP whose `Include` is one of `folders`, if it has its sources too."""
    for folder in folders:
        root = folder.resolve().parent
        if (folder / "arm_math.h").is_file() and (root / "Source").is_dir():
            flags = (f"-I{root / 'PrivateInclude'}",)
            return Library(root, ("Source/*/*.c",), flags, is_configurable=True)
    return None


def fetched_cmsis() -> Path:
    """The include folder of the CMSIS-DSP that pip has."""
    try:
        return fetch("cmsisdsp") / "Include"
    except StethosError as error:
        raise StethosError(
            f"the C needs CMSIS-DSP, and {error}. Give your copy with --include CMSIS-DSP/Include"
        ) from error


def zig_headers(core: Core, is_cpp: bool) -> list[str]:
    """Flags for the headers of musl and of LLVM's C++ library, which zig carries."""
    folders = f"{_architecture(core)}-linux-musl", "generic-musl"
    flags = [w for name in folders for w in ("-isystem", str(_ZIG_LIB / "libc/include" / name))]
    if not is_cpp:
        return flags
    settings = [*_CPP_SETTINGS.split(), *(f"HAS_{name}=0" for name in _CPP_WITHOUT.split())]
    flags += [f"-I{_ZIG_LIB / name / 'include'}" for name in ("libcxx", "libcxxabi")]
    return [*flags, "-D_GNU_SOURCE", *(f"-D_LIBCPP_{setting}" for setting in settings)]


@cache
def of_zig(core: Core) -> list[Library]:
    """The C and C++ libraries, as far as zig carries their sources, and our own stand-ins."""
    folders = f"arch/{_architecture(core)}", "arch/generic", "src/include", "src/internal"
    musl = "-std=c99", "-ffreestanding", "-D_XOPEN_SOURCE=700", *(f"-I{_MUSL / f}" for f in folders)
    cpp = "-std=c++23", "-D_LIBCPP_BUILDING_LIBRARY", "-DLIBCXX_BUILDING_LIBCXXABI"
    return [
        Library(SUPPORT, ("musl/*.c",), musl),
        Library(_MUSL, _IN_MUSL, musl),
        _CppLibrary(_ZIG_LIB, (), (*cpp, f"-I{_ZIG_LIB / 'libcxx/src'}")),
    ]


def zig_libc(target: list[str]) -> Path:
    """The rest of the C library, as one object. zig builds it only for a system, such as Linux."""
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
