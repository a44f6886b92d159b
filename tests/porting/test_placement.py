"""The sections that the macros for RAM name in each build system."""

import re
import subprocess

import pytest
from elftools.elf.elffile import ELFFile

from stethos.board_sim.building.compiler import ZIG, build_image
from stethos.board_sim.building.cores import CORES
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.library.layout import KERNELS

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


@pytest.mark.parametrize(
    ("flags", "placed"),
    [
        ("", set()),
        ("-DPICO_ON_DEVICE=1", {"CODE", "TABLES"}),
        ("-DARDUINO_ARCH_RP2040 -DSTETHOS_HOT_PARTS_IN_FLASH", set()),
        ("-DESP_PLATFORM", {"CODE", "TABLES"}),
        ("-DESP_PLATFORM -D__XTENSA__", {"TABLES"}),
        ("-DPICO_ON_DEVICE=1 -DSTETHOS_HOT_TABLES_IN_RAM", {"TABLES"}),
    ],
)
def test_an_sdk_for_external_flash_places_the_hot_parts_by_default(flags, placed):
    header = KERNELS / "include/stethos/base.h"
    command = [*ZIG.command, "-E", "-dM", *flags.split(), "-xc", header]
    macros = subprocess.check_output(command, text=True)
    assert set(re.findall(r"#define STETHOS_HOT_(\w+)_IN_RAM", macros)) == placed
