"""Caches, wait states, unaligned accesses and skipped instructions, on traces counted by hand."""

from functools import cache

import numpy as np
import pytest

from stethos.board_sim.board_memory import Memory
from stethos.board_sim.building.compiler import build_image
from stethos.board_sim.building.cores import CORES
from stethos.board_sim.building.image import Image
from stethos.board_sim.machine.counter import NOBODY
from stethos.board_sim.machine.emulator import SCRATCH, Machine
from stethos.board_sim.machine.tracer import Added

REPLAY = """
#include <stdint.h>
const uint8_t table[1024] __attribute__((aligned(256))) = {1};
__attribute__((section(".ramfunc"))) void replay(const uint32_t *offsets, uint32_t count) {
    while (count--) {
        (void)*(const volatile uint8_t *)*offsets++;
    }
}
"""

TWO_WAYS = {"wait_states": 10, "line_bytes": 8, "data_cache_bytes": 32, "ways": 2}
"""Two sets: the lines at 0, 16, 32 and so on meet in the first."""

SERIAL = TWO_WAYS | {"flash_mode": "quad", "wait_states": 40, "flash_divisor": 1}
IN_WORDS = {"wait_states": 10, "line_bytes": 32, "fill_bytes": 8, "data_cache_bytes": 64}

CYCLES = {"x": 10, ".": 0, "m": 40, "c": 16}
"""The marks of a miss and a hit, and of a serial flash's miss and chained miss."""

TRACES = {
    "no cache": ({"wait_states": 2, "line_bytes": 8}, [0, 0, 1, 8], "2222"),
    "a line is read once": (TWO_WAYS, [0, 1, 7, 8, 15, 0], "x..x.."),
    "two lines fit a set": (TWO_WAYS, [0, 16, 0, 16, 8, 24, 0, 16], "xx..xx.."),
    "three lines in turn never hit": (TWO_WAYS, [0, 16, 32] * 2, "xxxxxx"),
    "the least recently used goes": (TWO_WAYS, [0, 16, 0, 32, 0, 16, 32], "xx.x.xx"),
    "one way": (TWO_WAYS | {"ways": 1}, [0, 16, 32, 16, 0], "xxx.x"),
    "one set": (TWO_WAYS | {"ways": 0}, [0, 16, 32, 48, 0, 64, 0, 16], "xxxx.x.x"),
    "a miss with its own cost": (TWO_WAYS | {"miss_cycles": 3}, [0, 0], "3."),
    "a cache for code only": ({"wait_states": 2, "code_cache_bytes": 64}, [0, 0], "22"),
    "a line is filled word by word": (IN_WORDS, [0, 8, 1, 9, 24], "xx..x"),
    "and is replaced whole": (IN_WORDS, [0, 8, 32, 64, 8, 0], "xxxxxx"),
    "the next line is chained": (SERIAL | {"chain_cycles": 66}, [0, 8, 24, 32, 16], "mcmcm"),
    "but not too late": (SERIAL | {"chain_cycles": 1}, [0, 8], "mm"),
}


@cache
def replayer(core):
    path = build_image({"src/replay.c": REPLAY}, CORES[core], ["replay", "table"])
    return Image(path, CORES[core])


@pytest.mark.parametrize("core", CORES)
@pytest.mark.parametrize("trace", TRACES)
def test_reads_of_data(core, trace):
    memory, offsets, marks = TRACES[trace]
    machine = Machine(replayer(core), memory=Memory(**memory))
    table, so_far = machine.image.symbols["table"].address, []
    for offset in offsets:
        machine.write(SCRATCH, np.uint32(table + offset).tobytes())
        machine.call("replay", SCRATCH, 1)
        so_far.append(machine.tracer.added()[NOBODY].data_stalls)
    assert np.diff([0, *so_far]).tolist() == [int(CYCLES.get(m, m)) for m in marks]
    assert machine.tracer.stalls_by_symbol() == {"table": so_far[-1]}
    assert machine.tracer.added()[NOBODY].code_stalls == 0


SLOW = {"wait_states": 3, "line_bytes": 8}
LOOP = "movs r0, #5; 1: .rept 13; nop; .endr; subs r0, #1; bne 1b"
"""Five rounds through four lines. Its return is in a fifth."""

# Each starts on a line, with r1 pointing at RAM, r2 = 0 and r3 pointing at flash, and ends with a
# return of two bytes. The figures are the stalls for code and data, unaligned, and skipped.
PROGRAMS = {
    "a line of code": (SLOW, "nop; nop; nop", (3,)),
    "two lines": (SLOW, "nop; nop; nop; nop", (6,)),
    "an instruction in two lines": (SLOW, "nop; nop; nop; b.w 1f; .p2align 4; 1:", (9,)),
    "a loop within a line": (SLOW, "movs r0, #9; 1: subs r0, #1; bne 1b", (3,)),
    "a loop with no cache": (SLOW, LOOP, (3 * 21,)),
    "a loop that fits": (SLOW | {"code_cache_bytes": 32}, LOOP, (3 * 5,)),
    "a loop that is a line too long": (SLOW | {"code_cache_bytes": 24}, LOOP, (3 * 21,)),
    "and in one way": (SLOW | {"code_cache_bytes": 24, "ways": 1}, LOOP, (3 * (4 + 4 * 2 + 1),)),
    # A line takes four cycles to read. After each jump, only three instructions are left in one.
    "prefetch keeps up with narrow code": (SLOW | {"prefetch": True}, LOOP, (3 + 4 * (3 + 1),)),
    "but not with wide": (SLOW | {"prefetch": True}, ".rept 4; nop.w; .endr", (3 + 2 + 2,)),
    "data delays a prefetch": (SLOW | {"prefetch": True}, "ldr r0, [r3]; nop; nop; nop", (3, 3)),
    "data takes the code's line": (
        SLOW | {"shared_cache_bytes": 16},
        "movs r0, #2; 1: ldr r2, [r3]; nop; nop; subs r0, #1; bne 1b",
        (3 * 4, 3 * 2),
    ),
    "a literal": (SLOW, "ldr r0, 1f; b 2f; 1: .word 7; 2:", (6, 3)),
    "a table of branches": (SLOW, "tbb [pc, r2]; .byte 1, 1", (3, 3)),
    "each word of a multiple load": (SLOW, "ldm r3!, {r0, r2}; ldmdb r3, {r0, r2}", (3, 12)),
    "an index, scaled": (
        SLOW | {"data_cache_bytes": 64},
        "movs r2, #2; ldr r0, [r3, r2, lsl #2]; ldr r0, [r3, #8]; ldr r0, [r3], #8; ldr r0, [r3]",
        (6, 6),
    ),
    "a double word": (SLOW, "ldrd r0, r2, [r3]", (3, 6)),
    "aligned": ({}, "ldr r0, [r1]; ldrh r0, [r1, #2]; strb r0, [r1, #3]", ()),
    "a word in two halves": ({}, "ldr r0, [r1, #2]; str r0, [r1, #6]", (0, 0, 2)),
    "a word in three parts": ({}, "ldr r0, [r1, #1]; ldr r0, [r1, #3]", (0, 0, 4)),
    "an odd halfword": ({}, "ldrsh r0, [r1, #1]", (0, 0, 1)),
    "unaligned on the stack": ({}, "ldr r0, [sp, #-6]", (0, 0, 1)),
    "unaligned in flash": (SLOW, "ldr r0, [r3, #2]", (3, 6, 1)),
    "a skipped load": (SLOW, "cmp r2, #0; it ne; ldrne r0, [r3]", (3, 0, 0, -1)),
    "a load that is not skipped": (SLOW, "cmp r2, #0; it eq; ldreq r0, [r3]", (3, 3)),
    "a skipped division": ({}, "cmp r2, #0; ite ne; udivne r0, r1; moveq r0, #1", (0, 0, 0, -6)),
    "a skipped addition": ({}, "cmp r2, #0; it ne; addne r0, #1", ()),
    "a skipped load hid the next": ({}, "cmp r2, #0; it ne; ldrne r0, [r1]; ldr r0, [r1]", ()),
    "a skipped return": ({}, "cmp r2, #0; it ne; popne {r4-r7, pc}", ()),
}


@cache
def programs():
    lines = [".syntax unified", ".thumb", ".text"]
    for number, (_, code, _) in enumerate(PROGRAMS.values()):
        lines += [".p2align 6", f".global p{number}", f".type p{number}, %function", f"p{number}:"]
        lines += [*code.split(";"), "bx lr"]
    lines += [".p2align 6", ".global table", ".type table, %object", "table: .space 64", ""]
    core = CORES["cortex-m4"]
    return Image(build_image({"src/programs.s": "\n".join(lines)}, core, ["p0"]), core)


@pytest.mark.parametrize(("number", "program"), list(enumerate(PROGRAMS)))
def test_programs(number, program):
    memory, _, added = PROGRAMS[program]
    machine = Machine(programs(), memory=Memory(**memory))
    machine.call(f"p{number}", 0, SCRATCH, 0, machine.image.symbols["table"].address)
    assert machine.tracer.added() == {NOBODY: Added(*added)}
    assert machine.cycles()[NOBODY] == machine.counter.cycles()[NOBODY] + sum(added)
