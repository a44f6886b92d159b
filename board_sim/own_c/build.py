"""Compiles a user's C where it lies, and links it with what it needs of the libraries."""

import re
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...codegen.library.c_text import check_identifier
from ...codegen.library.layout import KERNELS
from ...common.errors import StethosError
from ...common.parallel import ALL_CORES, in_order
from ..building.cache import cached, key_of
from ..building.compiler import Compiler, harness_file, run_compiler, target_flags
from ..building.cores import Core
from ..building.image import Image
from . import libraries
from .libraries import Library

ENDINGS = (".c", ".s", ".S")

_FLAGS = (
    "-std=gnu11 -O2 -DNDEBUG -fomit-frame-pointer -fno-math-errno -fno-sanitize=undefined"
    " -fno-stack-protector -ffunction-sections -fdata-sections -fno-unwind-tables"
    " -fno-asynchronous-unwind-tables -DARM_MATH_LOOPUNROLL"
)
_FPU = {
    "cortex-m4": ("+vfp4d16sp", "-mfpu=fpv4-sp-d16"),
    "cortex-m33": ("+fp_armv8d16sp", "-mfpu=fpv5-sp-d16"),
}
"""For zig and for GCC: the single-precision unit that nearly all chips with these cores have."""

_UNDEFINED = re.compile(r"undefined (?:hidden )?(?:symbol: |reference to `)(\w+)")
_NO_CMSIS = re.compile(r"\b(arm_\w+|dsp/\w+)\.h(' file not found|: No such file)")


def build_function(
    sources: Sequence[Path],
    includes: Sequence[Path],
    functions: Sequence[str],
    core: Core,
    compiler: Compiler,
) -> Image:
    """An image of `functions` and all that they reach. A folder in `sources` means its files."""
    for name in functions:
        check_identifier(name)
    for folder in includes:
        if not folder.is_dir():
            raise StethosError(f"{folder}: no such include folder")
    files = list({file.resolve(): file for path in sources for file in _files(path)}.values())
    with tempfile.TemporaryDirectory(prefix="stethos-", ignore_cleanup_errors=True) as work:
        build = _Build(Path(work), core, compiler, [*includes, *(file.parent for file in files)])
        build.add_own(files)
        image = Image(build.link(functions, {file.resolve() for file in files}), core)
    for name in functions:
        if name not in image.symbols or not image.is_function(image.symbols[name]):
            raise StethosError(
                f"{', '.join(map(str, sources))}: has no function {name}, or it is static"
            )
    return image


def _files(path: Path) -> list[Path]:
    if path.is_dir():
        if found := sorted(file for file in path.glob("[!.]*") if file.suffix in ENDINGS):
            return found
        raise StethosError(f"{path}: holds no C file")
    if not path.is_file():
        raise StethosError(f"{path}: no such file")
    if path.suffix not in ENDINGS:
        raise StethosError(f"{path}: not C or assembly: its ending must be {' or '.join(ENDINGS)}")
    return [path]


def _target(core: Core, compiler: Compiler) -> list[str]:
    flags = target_flags(core, compiler)
    if core.name not in _FPU or any(f.startswith("-mfloat-abi=soft") for f in compiler.flags):
        return flags
    zig, gcc = _FPU[core.name]
    if not compiler.is_zig:
        return [*flags, gcc, "-mfloat-abi=hard"]
    return [f + "hf" * f.endswith("-eabi") + zig * f.startswith("-mcpu=") for f in flags]


class _Build:
    def __init__(self, work: Path, core: Core, compiler: Compiler, folders: list[Path]) -> None:
        self._work, self._core, self._compiler = work, core, compiler
        self._target, self._objects = _target(core, compiler), list[str]()
        words = " ".join(["", *compiler.flags])
        given = [Path(name) for name in re.findall(r" -(?:I|isystem) ?(.+?)(?= -|$)", words)]
        self._folders = list(dict.fromkeys([*given, *folders]))

    def _flags(self, first: Iterable[str] = ()) -> list[str]:
        folders = [*self._folders, KERNELS / "include", KERNELS / "src", libraries.SUPPORT]
        flags = [*self._target, *_FLAGS.split()]
        if self._compiler.is_zig:
            flags += ["-fhosted", *libraries.libc_headers(self._core)]
        return [*flags, *first, *self._compiler.flags, *(f"-I{folder}" for folder in folders)]

    def _keep(self, compiled: Iterable[Path]) -> None:
        """Short names keep the linker's command within the length that Windows allows."""
        for path in compiled:
            self._objects.append(f"{len(self._objects)}.o")
            shutil.copyfile(path, self._work / self._objects[-1])

    def add_own(self, files: list[Path]) -> None:
        """These are never cached, since they change with any header that they reach."""

        def compile_one(number: int) -> Path:
            output = self._work / f"own{number}.o"
            arguments = [*self._flags(), "-c", str(files[number]), "-o", str(output)]
            run_compiler(self._compiler, arguments, str(self._work), Path.cwd())
            return output

        try:
            with in_order(compile_one, range(len(files)), ALL_CORES) as compiled:
                self._keep(list(compiled))
        except StethosError as error:
            if not _NO_CMSIS.search(str(error)) or libraries.cmsis(self._folders):
                raise
            self._folders.append(libraries.fetched_cmsis())
            self.add_own(files)

    def _from_library(self, wanted: tuple[Library, Path]) -> Path:
        """Cached by its preprocessed text, since a user's headers and macros may change it."""
        library, file = wanted
        flags, work = [*self._flags(library.flags), "-w"], str(self._work)
        text = run_compiler(self._compiler, [*flags, "-E", "-P", str(file)], work, Path.cwd())
        key = key_of(self._compiler.identity(), self._target, _FLAGS, library.flags, text)

        def make(output: Path) -> None:
            arguments = [*flags, "-c", str(file), "-o", str(output)]
            run_compiler(self._compiler, arguments, work, Path.cwd())

        return cached(f"{key}.o", make)

    def link(self, keep: Sequence[str], used: set[Path]) -> Path:
        """Each attempt names what is missing, and the next has the files that define that."""
        is_zig = self._compiler.is_zig
        script = f"EXTERN({' '.join(keep)})\n{harness_file('link.ld')}"
        (self._work / "link.ld").write_text(script, "utf-8")
        flags = [*self._target, "-O2", "-Wl,-T,link.ld", "-Wl,--gc-sections", f"-Wl,-e,{keep[0]}"]
        flags += ["-g"] if is_zig else ["-nostdlib", *self._compiler.flags, "-lm", "-lc", "-lgcc"]
        offered = [libraries.cmsis(self._folders), libraries.STETHOS]
        offered += [libraries.RUNTIME, libraries.musl(self._core)] * is_zig
        lacks_libc = is_zig
        while True:
            try:
                arguments = [*self._objects, *flags, "-o", "image.elf"]
                run_compiler(self._compiler, arguments, str(self._work))
                return self._work / "image.elf"
            except StethosError as error:
                if not (missing := list(dict.fromkeys(_UNDEFINED.findall(str(error))))):
                    raise
            found = [_definitions(symbol, filter(None, offered)) for symbol in missing]
            if fresh := list(dict.fromkeys(p for each in found for p in each if p[1] not in used)):
                used.update(file for _, file in fresh)
                with in_order(self._from_library, fresh, ALL_CORES) as compiled:
                    self._keep(compiled)
            elif lacks_libc:
                self._keep([libraries.zig_libc(self._target)])
                lacks_libc = False
            else:
                raise StethosError(_unresolved(missing))


def _definitions(symbol: str, offered: Iterable[Library]) -> list[tuple[Library, Path]]:
    for library in offered:
        if files := library.files_for(symbol):
            return [(library, file) for file in files]
    return []


def _unresolved(symbols: list[str]) -> str:
    if any(symbol.startswith("arm_") for symbol in symbols):
        hint = "For CMSIS-DSP, keep its Source folder beside its Include folder"
    else:
        hint = "The simulated board has no heap, files or console"
    return f"the C uses {', '.join(symbols)}, which no file defines; add files with --c. {hint}"
