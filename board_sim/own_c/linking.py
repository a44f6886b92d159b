"""Links a user's objects with what they need of the libraries."""

import re
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import read_text
from ...common.parallel import ALL_CORES, in_order
from ..building import names
from ..building.cache import cached, key_of
from ..building.compiler import harness_file, run_compiler
from . import libraries
from .binaries import Objects
from .libraries import Library
from .toolchain import Toolchain

_UNDEFINED = re.compile(r"undefined (?:hidden )?(?:symbol: (.+)|reference to `(.+)')")
_MOST_NAMED = 8
_NO_UNWINDING = "PROVIDE(__exidx_start = 0); PROVIDE(__exidx_end = 0);\n"
"""GCC's streams link its unwinder, whose table is empty here, since no exception is caught."""


class Linker:
    """It works in the folder `work`. `folders` are those that are searched for headers."""

    def __init__(self, toolchain: Toolchain, folders: Sequence[Path], work: Path) -> None:
        self._toolchain, self._folders, self._work = toolchain, folders, work
        self._origins: dict[str, Path] = {}
        self._undefined: dict[Path, set[str]] = {}

    def add_own(self, origin: Path, binary: Path, symbols: Objects | None) -> None:
        """Link the object or archive `binary`, which messages call `origin`."""
        self._add(origin, binary)
        self._undefined[origin] = set(map(names.source_name, symbols.undefined if symbols else ()))

    def link(self, keep: Sequence[str]) -> Path:
        """Each attempt names what is missing, and the next has the files that define that."""
        toolchain = self._toolchain
        script = f"EXTERN({' '.join(keep)})\n{harness_file('link.ld')}{_NO_UNWINDING}"
        (self._work / "link.ld").write_text(script, "utf-8")
        self._add_from_libraries((libraries.SYSTEM, file) for file in libraries.SYSTEM.files)
        offered = [*filter(None, [libraries.cmsis(self._folders)]), libraries.STETHOS]
        lacks_libc = toolchain.compiler.is_zig
        offered += libraries.of_zig(toolchain.core) if lacks_libc else []
        while missing := self._attempt(keep[0]):
            used = {file.resolve() for file in self._origins.values()}
            found = [pair for symbol in missing for pair in _definitions(symbol, offered)]
            if fresh := [pair for pair in found if pair[1].resolve() not in used]:
                self._add_from_libraries(fresh)
            elif lacks_libc:
                self._add(Path("the C library"), libraries.zig_libc(toolchain.target))
                lacks_libc = False
            else:
                raise StethosError(self._unresolved(missing))
        return self._work / "image.elf"

    def _add(self, origin: Path, binary: Path) -> None:
        """Short names keep the linker's command within the length that Windows allows."""
        name = f"_{len(self._origins)}{'.a' if binary.suffix == '.a' else '.o'}"
        self._origins[name] = origin
        shutil.copyfile(binary, self._work / name)

    def _add_from_libraries(self, wanted: Iterable[tuple[Library, Path]]) -> None:
        pairs = list(dict.fromkeys(wanted))
        with in_order(self._compiled, pairs, ALL_CORES) as compiled:
            for (_, file), binary in zip(pairs, compiled, strict=True):
                self._add(file, binary)

    def _compiled(self, wanted: tuple[Library, Path]) -> Path:
        """A library that the user's headers may change is cached by its preprocessed text."""
        (library, file), toolchain, work = wanted, self._toolchain, str(self._work)
        compiler = toolchain.compiler
        own = compiler.flags if library.is_configurable else toolchain.machine_flags
        flags = [*own, *library.flags, "-w", "-g0"]
        arguments = toolchain.arguments(
            file, flags, self._folders if library.is_configurable else ()
        )
        if library.is_configurable:
            text = run_compiler(compiler, [*arguments, "-E", "-P"], work, Path.cwd())
        else:
            text = read_text(file)
        settings = [word for word in arguments[:-1] if not word.startswith("-I")]

        def make(output: Path) -> None:
            run_compiler(compiler, [*arguments, "-c", "-o", str(output)], work, Path.cwd())

        return cached(f"{key_of(compiler.identity()[:-1], settings, text)}.o", make)

    def _attempt(self, entry: str) -> list[str]:
        """Link what there is so far, and return the symbols that are missing."""
        compiler, target = self._toolchain.compiler, self._toolchain.target
        flags = [*target, "-O2", "-T", "link.ld", "-Wl,--gc-sections", f"-Wl,-e,{entry}"]
        if compiler.is_zig:
            flags += ["-g", *self._origins]
        else:
            cpp = ["-lstdc++"] * compiler.has_library("stdc++", target)
            group = [*self._origins, *cpp, "-lm", "-lc", "-lgcc"]
            flags += ["-nostdlib", *compiler.flags, "-Wl,--start-group", *group, "-Wl,--end-group"]
        try:
            run_compiler(compiler, [*flags, "-o", "image.elf"], str(self._work))
        except StethosError as error:
            if missing := [lld or gnu for lld, gnu in _UNDEFINED.findall(str(error))]:
                return list(dict.fromkeys(missing))
            raise StethosError(self._in_own_terms(str(error))) from error
        return []

    def _in_own_terms(self, message: str) -> str:
        def origin(found: re.Match[str]) -> str:
            return str(self._origins.get(found[1], found[0]))

        return re.sub(r"(?:[^\s(]*[/\\])?\b(_\d+\.[oa])\b", origin, message)

    def _unresolved(self, symbols: list[str]) -> str:
        short = set(map(names.without_parameters, symbols))
        users = [str(file) for file, needs in self._undefined.items() if needs & short]
        if any(symbol.startswith("arm_") for symbol in symbols):
            hint = "For CMSIS-DSP, keep its Source folder beside its Include folder"
        elif self._toolchain.compiler.is_zig and any(s.startswith(("_", "std::")) for s in symbols):
            hint = "If it belongs to your compiler's library, give that compiler with --cc"
        else:
            hint = "The simulated board has no files, clock or peripherals"
        return (
            f"{', '.join(users) or 'the code'}: uses {', '.join(symbols[:_MOST_NAMED])}, which no"
            f" file defines; add files with --c. {hint}"
        )


def _definitions(symbol: str, offered: Iterable[Library]) -> list[tuple[Library, Path]]:
    for library in offered:
        if files := library.files_for(symbol):
            return [(library, file) for file in files]
    return []
