"""Placing in RAM under GNU ld, on QEMU. `.ci/checks/export.sh` runs this."""

import subprocess

import pytest

from stethos.codegen.library.layout import KERNELS

SCRIPT = """
MEMORY { FLASH (rx) : ORIGIN = 0, LENGTH = 256K  RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 64K }
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH
    .data : { data_start = .; %s . = ALIGN(4); data_end = .; } > RAM AT > FLASH
    data_image = LOADADDR(.data);
}
"""

PROGRAM = """
#include "stethos/logexp.h"
#include "stethos/placement.h"
extern uint32_t data_start[], data_end[], data_image[];
STETHOS_HOT STETHOS_NOINLINE int32_t twice_log2(uint32_t x) { return 2 * stethos_log2_q8(x); }

void reset(void) {
    volatile uint32_t *from = data_image;
    for (uint32_t *to = data_start; to < data_end; to++) *to = *from++;
    volatile uint32_t x = 1536;
    /* Semihosting's exit, with a status. */
    const uint32_t is_right = stethos_placement_is_right();
    uint32_t status[2] = {0x20026, !is_right ? 10 : twice_log2(x) == 5420 ? 11 : 1};
    __asm__ volatile("movs r0, #0x20; mov r1, %0; bkpt 0xAB" ::"r"(status) : "r0", "r1", "memory");
}
__attribute__((section(".vectors"))) void *const vectors[] = {(void *)0x20010000, reset};
"""

BOTH = "-DSTETHOS_HOT_CODE_IN_RAM -DSTETHOS_HOT_TABLES_IN_RAM"


@pytest.mark.parametrize(
    ("data", "flags", "is_right"),
    [
        pytest.param("*(.data) *(.data*) *(.RamFunc) *(.RamFunc*)", BOTH, True, id="as ST's"),
        pytest.param("*(vtable) *(.data*)", BOTH, True, id="as Nordic's"),
        pytest.param("*(.data) *(.data.*)", BOTH, False, id="a script that leaves the code"),
        pytest.param("*(.data)", "-DSTETHOS_HOT_TABLES_IN_RAM", False, id="or the tables"),
        pytest.param("*(.data)", "", True, id="nothing is asked for"),
    ],
)
def test_firmware_runs_and_knows_whether_it_was_placed(tmp_path, data, flags, is_right):
    (tmp_path / "link.ld").write_text(SCRIPT % data)
    (tmp_path / "main.c").write_text(PROGRAM)
    sources = [
        KERNELS / f"src/{name}.c" for name in ("placement", "logexp", "tables/kernel_tables")
    ]
    compiler = "arm-none-eabi-gcc -O2 -mthumb -mcpu=cortex-m4 -ffunction-sections -fdata-sections"
    linker = "-nostdlib -Tlink.ld -Wa,--fatal-warnings -Wl,--gc-sections,-e,reset"
    command = [*f"{compiler} {linker} {flags}".split(), f"-I{KERNELS}/include", "main.c", *sources]
    subprocess.run(command, cwd=tmp_path, check=True)
    qemu = "qemu-system-arm -M mps2-an386 -display none -semihosting -kernel a.out"
    assert subprocess.run(qemu.split(), cwd=tmp_path, timeout=30).returncode == 10 + is_right
