"""The little that we read of an image's debug information, through pyelftools."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from elftools.dwarf.ranges import BaseAddressEntry
from elftools.elf.elffile import ELFFile

from ...common.errors import StethosError

Entry = Any
"""One of pyelftools' debugging information entries: a file, a function, a type and so on."""


class DamagedDebugInformation(StethosError):
    """The code may still run, so most callers go on without the information."""


@contextmanager
def reading() -> Iterator[None]:
    """pyelftools meets damaged input with whatever exception comes first."""
    try:
        yield
    except Exception as error:
        raise DamagedDebugInformation(f"its debug information is damaged: {error!r}") from error


@lru_cache(maxsize=2)
def compiled_files(elf: bytes) -> list[tuple[Entry, list[range]]]:
    """The entry of each file that was compiled with debug information, and its addresses."""
    parsed = ELFFile(io.BytesIO(elf))
    if parsed.get_section_by_name(".debug_info") is None:
        return []
    units = parsed.get_dwarf_info(relocate_dwarf_sections=False, follow_links=False).iter_CUs()
    return [(entry, addresses(entry)) for entry in (unit.get_top_DIE() for unit in units)]


def value(entry: Entry, name: str, default: Any = None) -> Any:
    attribute = entry.attributes.get(f"DW_AT_{name}")
    return default if attribute is None else attribute.value


def addresses(entry: Entry) -> list[range]:
    """The code of a file or a function. What the linker has dropped is said to start at 0."""
    low = value(entry, "low_pc", 0)
    if (high := entry.attributes.get("DW_AT_high_pc")) is not None:
        found = [(low, high.value if high.form.startswith("DW_FORM_addr") else low + high.value)]
    elif (offset := value(entry, "ranges")) is not None:
        found, base = [], value(entry.cu.get_top_DIE(), "low_pc", 0)
        for each in entry.dwarfinfo.range_lists().get_range_list_at_offset(offset, entry.cu):
            if isinstance(each, BaseAddressEntry):
                base = each.base_address
            else:
                start = 0 if each.is_absolute else base
                found.append((start + each.begin_offset, start + each.end_offset))
    else:
        return []
    return [range(start & ~1, end) for start, end in found if start > 1]


def children(entry: Entry) -> Iterator[Entry]:
    """A damaged link to the next child could otherwise lead round in a circle."""
    last = entry
    for child in entry.iter_children():
        if child.offset <= last.offset:
            raise ValueError("its entries are out of order")
        yield (last := child)


def holds(ranges: list[range], address: int) -> bool:
    return any(address in each for each in ranges)


def functions(file: Entry) -> Iterator[tuple[Entry, list[range]]]:
    """The functions of a file that have code in the image, with their addresses."""
    for entry in file.cu.iter_DIEs():
        if entry.tag == "DW_TAG_subprogram" and (ranges := addresses(entry)):
            yield entry, ranges
