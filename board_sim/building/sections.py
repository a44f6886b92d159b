"""The sections of a linked ELF file, and whether each lies in flash or in RAM."""

import re
from dataclasses import dataclass
from typing import Any

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile

FLASH, CODE_RAM, RAM = 0x0800_0000, 0x1000_0000, 0xB000_0000
"""Where `link.ld` puts constants and code, code that runs from RAM, and variables."""

_CORTEX_M_SRAM = range(0x2000_0000, 0x4000_0000)
_NAMED_AS_RAM = re.compile(r"\.(s?data|tdata|persistent|[id]ram\d|rtc)\b")
_RESERVATION = re.compile(r"heap|stack|dummy|noload", re.IGNORECASE)


@dataclass(frozen=True)
class Section:
    """A part of an image, at the address where it runs. `content` is empty if it starts cleared."""

    name: str
    address: int
    size: int
    content: bytes
    in_ram: bool
    is_code: bool

    @property
    def end(self) -> int:
        return self.address + self.size

    @property
    def is_reservation(self) -> bool:
        """Whether it only sets room aside, as linker scripts do for the heap and the stack."""
        return not self.content and bool(_RESERVATION.search(self.name))


def read_sections(elf: ELFFile) -> list[Section]:
    """The sections that take memory on the chip, by address."""
    loaded = [each for each in elf.iter_segments() if each["p_type"] == "PT_LOAD"]
    moved = [each for each in loaded if each["p_paddr"] != each["p_vaddr"]]
    sections = []
    for each in elf.iter_sections():
        if not (each["sh_flags"] & SH_FLAGS.SHF_ALLOC and each["sh_size"]):
            continue
        content = b"" if each["sh_type"] == "SHT_NOBITS" else each.data()
        if len(content) not in (0, each["sh_size"]) or each["sh_addr"] + each["sh_size"] >> 32:
            raise ValueError(f"its section {each.name} is cut short, or too large")
        is_copied = any(segment.section_in_segment(each) for segment in moved)
        in_ram = not content or is_copied or _is_ram_by_custom(each, elf["e_machine"])
        is_code = bool(each["sh_flags"] & SH_FLAGS.SHF_EXECINSTR)
        place = each["sh_addr"], each["sh_size"]
        sections.append(Section(each.name, *place, content, in_ram, is_code))
    return sorted(sections, key=lambda section: section.address)


def _is_ram_by_custom(section: Any, machine: str) -> bool:
    """A section that a loader puts straight into RAM is known only by its name or its address."""
    address = section["sh_addr"]
    return (
        address >= RAM
        or (section.name, address) == (".ramfunc", CODE_RAM)
        or (machine == "EM_ARM" and address in _CORTEX_M_SRAM)
        or bool(_NAMED_AS_RAM.match(section.name))
    )
