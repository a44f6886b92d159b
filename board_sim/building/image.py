"""A linked firmware image: its bytes, symbols and sizes, read from the ELF file."""

import io
import re
from bisect import bisect_right
from dataclasses import dataclass, replace
from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

from .cores import Core
from .names import source_name
from .sections import CODE_RAM as CODE_RAM
from .sections import FLASH as FLASH
from .sections import Section, read_sections

_GCC_HELPER = re.compile(r"__[a-z]+\d?")
_ZIG_PATH = re.compile(r"(?:compiler_rt|math|c)\..+\.([A-Za-z_]\w*?)(?:__func_\d+)?")


@dataclass(frozen=True, order=True)
class Symbol:
    address: int
    size: int
    name: str

    @property
    def source_name(self) -> str:
        """The name as the source has it."""
        return source_name(self.name)


def _by_usual_names(functions: list[Symbol]) -> list[Symbol]:
    """In order of address. Of a function's aliases, those that a compiler calls are kept.

    So zig's paths go, and so do `sqrtl` where that is `sqrt`, and `__muldf3` for `__aeabi_dmul`.
    """
    paths = {f: found[1] for f in functions if (found := _ZIG_PATH.fullmatch(f.name))}
    usual = set(functions) - paths.keys()
    named = {f.address for f in usual}
    usual -= {replace(f, name=f"{f.name}l") for f in usual}
    helpers = {f.address for f in usual if f.name.startswith("__aeabi_")}
    usual -= {f for f in usual if f.address in helpers and _GCC_HELPER.fullmatch(f.name)}
    inner = {replace(f, name=name) for f, name in paths.items() if f.address not in named}
    return sorted(usual | inner)


class Image:
    """The code and data of a linked ELF file, for one core.

    `flash_bytes` counts code, constants and initial values. `ram_bytes` leaves out the stack and
    the heap. `layout` is every function and object that has a size, by address, and `labels` are
    the addresses that the linker script has named. `elf` is the whole file.
    """

    def __init__(self, path: Path, core: Core) -> None:
        self.core, self.elf = core, path.read_bytes()
        self.symbols: dict[str, Symbol] = {}
        self.labels: dict[str, int] = {}
        self.functions: list[Symbol] = []
        self.layout: list[Symbol] = []
        elf = ELFFile(io.BytesIO(self.elf))
        self.sections = read_sections(elf)
        for table in elf.iter_sections():
            if isinstance(table, SymbolTableSection):
                self._read_symbols(table)
        self.flash_bytes = sum(len(each.content) for each in self.sections)
        self.ram_bytes = sum(s.size for s in self.sections if s.in_ram and not s.is_reservation)

    def _read_symbols(self, table: SymbolTableSection) -> None:
        for entry in table.iter_symbols():
            kind = entry["st_info"]["type"]
            if entry["st_shndx"] == "SHN_UNDEF":
                continue
            if kind == "STT_FUNC":  # The low bit of its address only marks Thumb code.
                symbol = Symbol(entry["st_value"] & ~1, entry["st_size"], entry.name)
                self.functions.append(symbol)
                self.symbols[entry.name] = symbol
            elif kind == "STT_OBJECT":
                self.symbols[entry.name] = Symbol(entry["st_value"], entry["st_size"], entry.name)
                self.layout.append(self.symbols[entry.name])
            elif kind == "STT_NOTYPE":
                self.labels[entry.name] = entry["st_value"]
        self.functions = _by_usual_names(self.functions)
        sized = {s.address: s for s in sorted(self.layout + self.functions) if s.size}
        self.layout = list(sized.values())

    def section_at(self, address: int) -> Section | None:
        return next((each for each in self.sections if each.address <= address < each.end), None)

    def read(self, symbol: Symbol) -> bytes:
        """A symbol's code or initial value, which is empty if it starts cleared."""
        if (section := self.section_at(symbol.address)) is None:
            return b""
        start = symbol.address - section.address
        return section.content[start : start + symbol.size]

    def in_ram(self, symbol: Symbol) -> bool:
        section = self.section_at(symbol.address)
        return section is not None and section.in_ram

    def is_function(self, symbol: Symbol) -> bool:
        index = bisect_right(self.functions, symbol)
        return index > 0 and self.functions[index - 1] == symbol

    def symbol_at(self, address: int) -> Symbol | None:
        index = bisect_right(self.layout, address, key=lambda symbol: symbol.address) - 1
        found = self.layout[index] if index >= 0 else None
        return found if found and address < found.address + found.size else None

    def function_holding(self, address: int) -> Symbol:
        """The last function that starts at or before `address`."""
        index = bisect_right(self.functions, address, key=lambda symbol: symbol.address) - 1
        return self.functions[index] if index >= 0 else Symbol(0, 0, "(code without a name)")

    def function_at(self, address: int) -> str:
        """The name of the function that holds `address`."""
        return self.function_holding(address).source_name
