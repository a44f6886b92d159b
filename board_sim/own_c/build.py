"""Compiles a user's C and C++ where it lies, for linking with their objects and archives."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ...codegen.library.layout import KERNELS
from ...common.errors import StethosError
from ...common.parallel import ALL_CORES, in_order
from ..building.compiler import Compiler, run_compiler
from ..building.cores import Core
from ..building.image import Image
from . import libraries
from .binaries import Objects, is_binary, read_objects
from .endings import BINARIES, CPP, SOURCES
from .entry import find_function
from .linking import Linker
from .toolchain import Toolchain

_LEAN_CPP = ("-fno-exceptions", "-fno-rtti")
"""Most firmware is built with these. They are dropped for code that needs either feature."""

_NEEDS_FULL_CPP = re.compile(r"exception(s| handling) disabled|(requires|with) .?-f(no-)?rtti")
_NEEDS_CMSIS = re.compile(r"\b(arm_\w+|dsp/\w+)\.h(' file not found|: No such file)")


def build_image(
    sources: Sequence[Path],
    includes: Sequence[Path],
    functions: Sequence[str],
    core: Core,
    compiler: Compiler,
) -> tuple[Image, list[str]]:
    """An image of `functions` and all that they reach, and the symbols of those functions.

    A folder in `sources` stands for its source files.
    """
    for folder in includes:
        if not folder.is_dir():
            raise StethosError(f"{folder}: no such include folder")
    files = list({file.resolve(): file for path in sources for file in _files(path)}.values())
    objects = {
        file: read_objects(file, str(file), core) for file in files if file.suffix in BINARIES
    }
    # Code that is compiled here must pass floats as the given objects do.
    toolchain = Toolchain(
        compiler, core, not objects or any(o.hard_float for o in objects.values())
    )
    own = [*_named_in_flags(compiler), *includes, *(file.parent for file in files)]
    folders = [*dict.fromkeys(own), KERNELS / "include", KERNELS / "src", libraries.SUPPORT]
    with tempfile.TemporaryDirectory(prefix="stethos-", ignore_cleanup_errors=True) as work:
        compiled = _compile([f for f in files if f not in objects], toolchain, folders, Path(work))
        objects |= {f: read_objects(o, str(f), core) for f, o in compiled.items() if is_binary(o)}
        symbols = _symbols(functions, list(objects.values()), ", ".join(map(str, sources)))
        linker = Linker(toolchain, folders, Path(work))
        for file in sorted(files, key=lambda file: file.suffix == ".a"):
            linker.add_own(file, compiled.get(file, file), objects.get(file))
        return Image(linker.link(symbols), core), symbols


def _files(path: Path) -> list[Path]:
    if path.is_dir():
        if found := sorted(file for file in path.glob("[!.]*") if file.suffix in SOURCES):
            return found
        raise StethosError(f"{path}: holds no C or C++ file")
    if not path.is_file():
        raise StethosError(f"{path}: no such file")
    if path.suffix not in SOURCES + BINARIES:
        raise StethosError(
            f"{path}: its ending must be one of {' '.join(SOURCES + BINARIES)}."
            " Give a linked image as --elf"
        )
    return [path]


def _named_in_flags(compiler: Compiler) -> list[Path]:
    words = " ".join(["", *compiler.flags])
    return [Path(name) for name in re.findall(r" -(?:I|isystem) ?(.+?)(?= -|$)", words)]


def _compile(
    files: list[Path],
    toolchain: Toolchain,
    folders: list[Path],
    work: Path,
    cpp_flags: Sequence[str] = _LEAN_CPP,
) -> dict[Path, Path]:
    """The object of each file. None is cached, since it changes with any header that it reaches.

    If the files need CMSIS-DSP, its folder is added to `folders`.
    """

    def compile_one(number: int) -> Path:
        file, output = files[number], work / f"own{number}.o"
        flags = ["-g", *(cpp_flags if file.suffix in CPP else ()), *toolchain.compiler.flags]
        arguments = [*toolchain.arguments(file, flags, folders), "-c", "-o", str(output)]
        run_compiler(toolchain.compiler, arguments, str(work), Path.cwd())
        return output

    try:
        with in_order(compile_one, range(len(files)), ALL_CORES) as compiled:
            return dict(zip(files, compiled, strict=True))
    except StethosError as error:
        if cpp_flags and _NEEDS_FULL_CPP.search(str(error)):
            return _compile(files, toolchain, folders, work, ())
        if not _NEEDS_CMSIS.search(str(error)) or libraries.cmsis(folders):
            raise
    folders.append(libraries.fetched_cmsis())
    return _compile(files, toolchain, folders, work, cpp_flags)


def _symbols(functions: Sequence[str], objects: list[Objects], where: str) -> list[str]:
    """A C name that the objects do not show is left to the linker: with -flto they show none."""
    defined = {symbol for each in objects for symbol in each.functions}

    def symbol(name: str) -> str:
        is_c_name = re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII)
        return name if is_c_name and not defined else find_function(name, defined, where)

    return list(map(symbol, functions))
