"""Builds one side of a comparison for a core, runs it, and counts its modelled cycles."""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stethos import StethosError
from stethos.board_sim.board import load_board
from stethos.board_sim.board_memory import Memory
from stethos.board_sim.building.compiler import Compiler, build_image, find_compiler
from stethos.board_sim.building.cores import CORES, Core
from stethos.board_sim.building.image import Image
from stethos.board_sim.machine.emulator import SCRATCH, Machine
from stethos.board_sim.machine.instructions import unavoidable_cycles
from stethos.reference.arrays import Floats

M4, M0PLUS = "cortex-m4", "cortex-m0plus"

BENCH_CORES = {
    # With the FPU on, for the sake of the peers that work in float.
    M4: replace(
        CORES[M4],
        zig_flags="-target thumb-freestanding-eabihf -mcpu=cortex_m4+vfp4d16sp",
        gcc_flags=f"{CORES[M4].gcc_flags} -mfpu=fpv4-sp-d16 -mfloat-abi=hard",
    ),
    M0PLUS: CORES[M0PLUS],
}

BOARDS = {M4: "nrf52832", M0PLUS: "rp2040"}
"""Whose memory gives each core's figures with wait states."""

COMPILERS = {"zig": "zig", "gcc": "arm-none-eabi-gcc"}

_OUTPUT = SCRATCH + (1 << 20)


@dataclass(frozen=True)
class Program:
    """C with `void bench_init(void)` and `int bench_run(in, out)`.

    `encode` turns a row of the kernel's input into the array that `in` points to. `out` is `width`
    values of `dtype`, and `decode` turns them and the returned integer into the reference's units.
    If `labels_only`, only the sign of that counts. `libc` names what it needs of the C library.
    A peer that defines the job in its own way is held to its own `reference`.
    """

    name: str
    files: Mapping[str, str]
    encode: Callable[[Floats], Any]
    dtype: type[np.generic]
    width: int
    decode: Callable[[Floats, int], Floats] = field(default=lambda values, _: values)
    labels_only: bool = False
    flags: tuple[str, ...] = ()
    libc: tuple[str, ...] = ()
    reference: Callable[[Floats], Floats] | None = None


@dataclass(frozen=True)
class Run:
    """Means per call. `cycles` has no wait states, and `limit` counts only loads, stores and
    multiplies."""

    outputs: Floats
    cycles: int
    with_waits: int
    limit: int
    flash_bytes: int


def driver(head: str, run: str, init: str = "", types: str = "int16_t int16_t") -> dict[str, str]:
    """The file that calls a kernel. `types` are those of the input and the output."""
    source, target = types.split()
    ending = "" if "return" in run else " return 0;"
    return {
        "src/bench.c": f"{head}\nvoid bench_init(void) {{ {init} }}\n"
        f"int bench_run({source} *in, {target} *out) {{ {run}{ending} }}\n"
    }


def installed_compilers(names: Iterable[str] = COMPILERS) -> dict[str, Compiler]:
    """Those of `names` that are there, with a warning for each that is not."""
    found = {}
    for name in names:
        try:
            found[name] = find_compiler(COMPILERS[name])
        except StethosError:
            print(
                f"warning: {COMPILERS[name]} is not on the PATH, so its rows are missing and the"
                " peers may not be at their best. Debian and Ubuntu have it as gcc-arm-none-eabi.",
                file=sys.stderr,
            )
    return found


def run(
    program: Program, rows: Floats, core: Core, compiler: Compiler, memory: Memory | None = None
) -> Run:
    """Call `program` on each of `rows` in turn, after one init that is not counted.

    `memory` is by default that of the core's board.
    """
    flags = list(program.flags)
    if program.libc and not compiler.is_zig:  # zig links its own runtime unasked.
        flags += [*(f"-Wl,-u,{name}" for name in program.libc), "-lm", "-lc"]
    keep = ["bench_run", "bench_init"]
    image = Image(build_image(program.files, core, keep, compiler.with_flags(*flags)), core)
    machine = Machine(image, memory=memory or load_board(BOARDS[core.name]).memory)
    machine.call("bench_init")
    before = _spent(machine)
    outputs = []
    for row in rows:
        machine.write(SCRATCH, program.encode(row).tobytes())
        returned = np.uint32(machine.call("bench_run", SCRATCH, _OUTPUT)).astype(np.int32)
        data = machine.read(_OUTPUT, program.width * np.dtype(program.dtype).itemsize)
        values = np.frombuffer(data, program.dtype).astype(np.float64)
        outputs.append(program.decode(values, int(returned)))
    cycles, with_waits, limit = (
        np.round((_spent(machine) - before) / len(rows)).astype(int).tolist()
    )
    return Run(np.array(outputs), cycles, with_waits, limit, image.flash_bytes)


def _spent(machine: Machine) -> Floats:
    limit = sum(unavoidable_cycles(what) * times for what, times in machine.counter.executed())
    cycles = (sum(counted.cycles().values()) for counted in (machine.counter, machine))
    return np.array([*cycles, limit], np.float64)
