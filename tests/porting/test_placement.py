"""The sections that the macros for RAM name in each build system."""

import pytest
from elftools.elf.elffile import ELFFile

from stethos.board_sim.building.compiler import ZIG, build_image
from stethos.board_sim.building.cores import CORES
from stethos.codegen.library.gathering import with_kernels

SOURCE = """#include "stethos/base.h"
STETHOS_RAM_TABLE const int16_t table[4] = {1, 2, 3, 4};
STETHOS_RAM_CODE int16_t look_up(size_t at) { return table[at]; }
"""
OWN = '-DSTETHOS_RAM_CODE_SECTION=".RamFunc" -DSTETHOS_RAM_TABLE_SECTION=".fast"'


@pytest.mark.parametrize(
    ("flags", "code", "table"),
    [
        ("-DPICO_ON_DEVICE=1", ".time_critical.", ".time_critical."),
        ("-DESP_PLATFORM", ".iram1.", ".dram1."),
        ("-D__ZEPHYR__", ".ramfunc", ".data"),
        (OWN, ".RamFunc.", ".fast."),
    ],
)
def test_each_system_gets_the_sections_that_it_copies(flags, code, table):
    files, compiler = with_kernels({"src/placed.c": SOURCE}), ZIG.with_flags(*flags.split())
    with build_image(files, CORES["cortex-m4"], ["look_up"], compiler).open("rb") as stream:
        elf = ELFFile(stream)
        symbols = {
            symbol.name: symbol for symbol in elf.get_section_by_name(".symtab").iter_symbols()
        }
        for name, section in (("look_up", code), ("table", table)):
            assert elf.get_section(symbols[name]["st_shndx"]).name.startswith(section)
