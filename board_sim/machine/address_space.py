"""Where the simulated core has memory: under an image's sections, and for its own use.

The simulator's own data lies where a Cortex-M never executes. Elsewhere unicorn checks each store
for self-modifying code, which takes longer than all the rest of the emulation.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import unicorn

from ..building.sections import Section

STACK_TOP, STACK_SIZE = 0xB800_0000, 256 << 10
"""The stack has no memory on either side, so an overflow faults."""

SCRATCH = range(0x5000_0000, 0x6000_0000)
"""Memory for a caller's inputs and outputs, which is no part of the firmware's RAM."""

BUFFERS = range(0xB900_0000, 0xB910_0000)
"""The same for a user's code, which must fault if it touches a peripheral inside `SCRATCH`."""

RETURN = 0x9FFF_FFF0
"""A call ends when it returns to this address."""

HEAP_ROOM = 16 << 20
"""RAM goes on for this many bytes after the variables, which is where a heap grows."""

_PAGE = 4096
_CODE: int = unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC
_DATA: int = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
_PERIPHERALS = (range(0x4000_0000, 0x7000_0000), range(0xD000_0000, 0x1_0000_0000))


class Region(NamedTuple):
    """Whole pages, and unicorn's flags for what the core may do there."""

    start: int
    end: int
    rights: int


def regions(sections: Sequence[Section], scratch: range) -> list[Region]:
    """All the memory of a machine, in order. Where sections share a page, so do their rights."""
    used = [_pages(each.address, each.end, _rights(each)) for each in sections]
    used += [_pages(RETURN, RETURN + 4, _CODE), _pages(STACK_TOP - STACK_SIZE, STACK_TOP, _DATA)]
    used.append(_pages(scratch.start, scratch.stop, _DATA))
    variables = [each for each in sections if each.in_ram and _rights(each) & unicorn.UC_PROT_WRITE]
    spare = [_pages(each.end, min(each.end + HEAP_ROOM, 1 << 32), _DATA) for each in variables]
    edges = sorted({edge for region in used + spare for edge in region[:2]})

    def rights(span: tuple[int, int]) -> int:
        found = 0
        for region in _holding(used, span[0]) or _holding(spare, span[0]):
            found |= region.rights
        return found

    runs = [(found, list(spans)) for found, spans in groupby(pairwise(edges), rights) if found]
    return [Region(spans[0][0], spans[-1][1], found) for found, spans in runs]


def gaps(mapped: Sequence[Region]) -> Iterator[tuple[int, int]]:
    """The first and the last address of each stretch that has no memory."""
    edges = [0, *(edge for region in mapped for edge in region[:2]), 1 << 32]
    return ((a, b - 1) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b)


def flash_ranges(sections: Sequence[Section]) -> list[range]:
    """The stretches of flash. Some chips have one for code and another for constants."""
    found: list[range] = []
    for each in sections:
        if not each.in_ram:
            is_near = found and each.address - found[-1].stop < 16 * _PAGE
            found.append(range(found.pop().start if is_near else each.address, each.end))
    return found


def is_peripheral(address: int) -> bool:
    """Whether the chips that we simulate keep registers at `address`."""
    return any(address in each for each in _PERIPHERALS)


def _rights(section: Section) -> int:
    """Functions that run from RAM are often linked into the section of the variables."""
    if not section.in_ram or section.name == ".ramfunc":
        return _CODE
    return _DATA | _CODE if section.is_code else _DATA


def _pages(start: int, end: int, rights: int) -> Region:
    return Region(start // _PAGE * _PAGE, -(-end // _PAGE) * _PAGE, rights)


def _holding(among: Sequence[Region], address: int) -> list[Region]:
    return [region for region in among if region.start <= address < region.end]
