"""The simulated flash and RAM lie far apart, and an image's file must not hold the gap."""

from stethos.board_sim.building.compiler import build_image
from stethos.board_sim.building.cores import CORES

CODE = """
static const int in_flash[] = {3, 1, 4, 1};
__attribute__((section(".data.table"))) const int in_ram[] = {2, 7, 1, 8};
int look_up(int i) { return in_flash[i] * in_ram[i]; }
"""


def test_a_constant_table_in_ram_leaves_the_file_small():
    for core in CORES.values():
        assert build_image({"src/table.c": CODE}, core, ["look_up"]).stat().st_size < 1 << 20
