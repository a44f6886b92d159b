"""Which stage each byte of an image belongs to, found by following the addresses in its code."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..building.image import Image, Symbol
from .timing import decoder

_Code = Iterable[tuple[int, int, str, str]]
"""The address, size, name and operands of each instruction."""

_NUMBER = re.compile(r"(?<!\w)-?(?:0x[0-9a-f]+|\d+)")
_RV32_OFFSET = re.compile(r"(\w+), (?:(\w+), (-?\w+)|(-?\w+)\((\w+)\))")
_RV32_USES = ("addi", "c.addi", "jalr", "lb", "lh", "lw")


@dataclass(frozen=True)
class Size:
    """The memory of one function or variable."""

    name: str
    """Its name. Static ones that share a name are counted together."""
    flash_bytes: int
    """Its code, or its constant or initial value."""
    ram_bytes: int
    """What it takes of RAM."""


def symbol_sizes(image: Image) -> list[Size]:
    """The largest come first."""
    flash: Counter[str] = Counter()
    ram: Counter[str] = Counter()
    for symbol in image.layout:
        flash[symbol.source_name] += len(image.read(symbol))
        ram[symbol.source_name] += symbol.size * image.in_ram(symbol)
    return [Size(name, flash[name], ram[name]) for name, _ in (flash + ram).most_common()]


def memory_by_owner(image: Image, roots: Mapping[str, Iterable[str]]) -> dict[str, tuple[int, int]]:
    """The bytes of RAM and of flash that each owner's `roots` reach.

    Libraries in assembly have functions that lie inside others, and each byte is counted once.
    """
    owned = symbols_by_owner(image, roots)
    totals, counted_to = dict.fromkeys(owned, (0, 0)), 0
    for symbol, owner in sorted((s, owner) for owner, symbols in owned.items() for s in symbols):
        section = image.section_at(symbol.address)
        if section is not None and not section.is_reservation:
            end = min(symbol.address + symbol.size, section.end)
            size, (ram, flash) = max(end - max(symbol.address, counted_to), 0), totals[owner]
            totals[owner] = ram + size * section.in_ram, flash + size * bool(section.content)
            counted_to = max(counted_to, end)
    return totals


def symbols_by_owner(image: Image, roots: Mapping[str, Iterable[str]]) -> dict[str, list[Symbol]]:
    """What each owner's `roots` reach, short of another's. What is shared goes to the first."""
    named: dict[str, list[Symbol]] = {}
    for symbol in image.layout:
        named.setdefault(symbol.source_name, []).append(symbol)
    taken = {symbol for symbol in image.layout if symbol.name == "harness_state"}
    owned: dict[str, list[Symbol]] = {}
    for owner, names in roots.items():
        owned[owner] = [s for name in set(names) for s in named.get(name, ()) if s not in taken]
        taken.update(owned[owner])
    for symbols in owned.values():
        for symbol in symbols:  # The list grows as it is walked.
            fresh = set(filter(None, map(image.symbol_at, _addresses(image, symbol)))) - taken
            symbols.extend(fresh)
            taken |= fresh
    return owned


def _addresses(image: Image, symbol: Symbol) -> Iterable[int]:
    """The addresses that a function forms, or the words of an object that point at a symbol."""
    content = image.read(symbol)
    if not image.is_function(symbol):
        words = np.frombuffer(content, "<u4", len(content) // 4) & ~np.uint32(1)
        return map(int, words[np.isin(words, [other.address for other in image.layout])])
    reader = decoder(image.core)
    reader.skipdata = True
    code = reader.disasm_lite(content, symbol.address)
    if image.core.is_arm:
        return _arm_addresses(code, content, symbol.address)
    return _rv32_addresses(code)


def _arm_addresses(code: _Code, content: bytes, start: int) -> Iterator[int]:
    """The targets of long branches, the literals, and the pairs of MOVW and MOVT."""
    low: dict[str, int] = {}
    for address, size, name, operands in code:
        register, _, value = operands.removesuffix("]").partition("#")
        if not _NUMBER.fullmatch(value):
            continue
        if name.startswith("movw"):
            low[register] = int(value, 0)
        elif name.startswith("movt"):
            yield int(value, 0) << 16 | low.get(register, 0)
        elif name.startswith("ldr") and register.endswith("[pc, "):
            at = (address + 4 & ~3) + int(value, 0) - start
            yield int.from_bytes(content[at : at + 4], "little")
        elif name.startswith("b") and size == 4 and not register:
            yield int(value, 0)


def _rv32_addresses(code: _Code) -> Iterator[int]:
    """The targets of jumps, and the offsets from a LUI or an AUIPC."""
    high: dict[str, int] = {}
    for address, _, name, operands in code:
        numbers = [int(number, 0) for number in _NUMBER.findall(operands)]
        target = operands.partition(",")[0]
        if name in ("j", "jal", "c.j", "c.jal"):
            yield address + numbers[0]
        elif (found := _RV32_OFFSET.fullmatch(operands)) and name.startswith(_RV32_USES):
            base = found[2] or found[5]
            if numbers and base in high:
                yield (high[base] + numbers[0]) % 2**32
        elif name == "c.addi" and target in high:
            yield high[target] + numbers[0]
        if name in ("lui", "auipc"):
            high[target] = (numbers[0] << 12) + address * (name == "auipc")
        elif name.startswith(_RV32_USES):
            high.pop(target, None)
