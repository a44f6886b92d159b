"""The line of source that each instruction was compiled from.

Only the firmware's own files have lines here. Code that was inlined from a library's header
belongs to the line that called it, and a function of a library has no line at all.
"""

import os
import posixpath
import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from . import dwarf
from .dwarf import Entry

_LIBRARY = re.compile(
    r"/(ziglang/lib|own_c/support|lib/gcc|libgcc|libgloss|libstdc\+\+-v3|c\+\+/[\dv][\d.]*)/"
    r"|/newlib/lib[cm]/|/include/newlib/|-(eabi|elf)/include/|/c(/[\w/]+)?\.zig$"
    r"|/src/(arith|fast/arm_dsp)\.h$|/stethos/base\.h$"
)
"""The compilers' libraries, and our own one-line helpers, which say nothing of their callers."""


class Line(NamedTuple):
    file: str
    number: int


class SourceLines:
    """The lines of a linked ELF file. A file's tables are read when its code is first asked for."""

    def __init__(self, elf: bytes) -> None:
        with dwarf.reading():
            self._files = [
                (_CompiledFile(entry), ranges) for entry, ranges in dwarf.compiled_files(elf)
            ]
        self._found: dict[int, Line | None] = {}

    def at(self, address: int) -> Line | None:
        if address not in self._found:
            with dwarf.reading():
                files = (file for file, ranges in self._files if dwarf.holds(ranges, address))
                lines = (file.at(address) for file in files if not file.is_library)
                self._found[address] = next(filter(None, lines), None)
        return self._found[address]


def source_lines(elf: bytes) -> SourceLines:
    """Paths are given from the current folder, so the lines are kept only for that folder."""
    return _source_lines(elf, Path.cwd())


@lru_cache(maxsize=4)
def _source_lines(elf: bytes, _folder: Path) -> SourceLines:
    return SourceLines(elf)


class _CompiledFile:
    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self._folder = _text(dwarf.value(entry, "comp_dir", b""))
        self.is_library = self._shown(_text(dwarf.value(entry, "name", b""))) is None

    def at(self, address: int) -> Line | None:
        index = bisect_right(self._rows, address, key=lambda row: row[0]) - 1
        if index < 0:
            return None
        _, file, number = self._rows[index]
        if line := self._line(file, number):
            return line
        calls = (line for ranges, line in reversed(self._inlined) if dwarf.holds(ranges, address))
        return next(calls, None)

    def _line(self, file: int, number: int) -> Line | None:
        name = self._names.get(file)
        return Line(name, number) if name and number else None

    @cached_property
    def _program(self) -> Entry:
        return self._entry.dwarfinfo.line_program_for_CU(self._entry.cu)

    @cached_property
    def _names(self) -> dict[int, str | None]:
        """The files by number. Before version 5, DWARF counts files and folders from 1."""
        first = int(self._program["version"] < 5)
        folders = [""] * first + [_text(each) for each in self._program["include_directory"]]
        return {
            number: self._shown(_joined(folders[each.dir_index], _text(each.name)))
            for number, each in enumerate(self._program["file_entry"], first)
        }

    @cached_property
    def _rows(self) -> list[tuple[int, int, int]]:
        """The address, file and line at which each stretch of code starts.

        A compiler gives line 0 to code that it has merged, which here stays with the line before.
        """
        sequences: list[list[tuple[int, int, int]]] = [[]]
        for state in (each.state for each in self._program.get_entries() if each.state):
            if state.end_sequence:
                sequences[-1].append((state.address, 0, 0))
                sequences.append([])
            elif state.line or not sequences[-1]:
                sequences[-1].append((state.address, state.file, state.line))
        return [row for rows in sorted(sequences) if rows and rows[0][0] > 1 for row in rows]

    @cached_property
    def _inlined(self) -> list[tuple[list[range], Line]]:
        """The code of each inlined call, with the line of the call. Outer calls come first."""

        def inside(entry: Entry) -> Iterator[tuple[list[range], Line]]:
            for child in dwarf.children(entry):
                place = (dwarf.value(child, key, -1) for key in ("call_file", "call_line"))
                if child.tag == "DW_TAG_inlined_subroutine" and (line := self._line(*place)):
                    yield dwarf.addresses(child), line
                yield from inside(child)

        return [call for function, _ in dwarf.functions(self._entry) for call in inside(function)]

    def _shown(self, name: str) -> str | None:
        """A file's path from the current folder, or from that of a build that no longer exists."""
        path = posixpath.normpath(_joined(self._folder, name))
        if _LIBRARY.search(f"/{path}"):
            return None
        if self._folder and not Path(self._folder).is_dir():
            path = path.removeprefix(f"{self._folder}/")
        return path.removeprefix(f"{Path.cwd().as_posix()}/")


def _text(path: bytes) -> str:
    return os.fsdecode(path).replace("\\", "/")


def _joined(folder: str, name: str) -> str:
    """The image may have been built on Windows, where a whole path starts with a drive."""
    return name if re.match("[A-Za-z]:/", name) else posixpath.join(folder, name)
