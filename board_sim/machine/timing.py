"""What one block of machine code costs, with no wait states.

This sees code and branches but no data. So an unaligned access has no penalty here, and an
instruction that an IT block skips costs as if it ran. `tracer.py` adds those, and the flash.
"""

from collections.abc import Callable
from itertools import pairwise

import capstone
from capstone import arm_const

from ..building.cores import Core
from .core_tables import TABLES
from .instructions import BRANCHES, Instruction, name_of, written

_LONGEST_REFILL = 3
_WIDE = 0xE8
"""A Thumb instruction whose second byte is at least this has 32 bits."""


def decoder(core: Core) -> capstone.Cs:
    if core.is_arm:
        return capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS)
    return capstone.Cs(capstone.CS_ARCH_RISCV, capstone.CS_MODE_RISCV32 | capstone.CS_MODE_RISCVC)


class Timing:
    """Costs blocks of code for one core. `read(address, size)` gives the machine code."""

    def __init__(self, core: Core, read: Callable[[int, int], bytes]) -> None:
        self._read = read
        self._is_arm = core.is_arm
        self._table = TABLES[core.name]
        self._blocks: dict[tuple[int, int], list[Instruction]] = {}
        self._cycles: dict[tuple[int, int], list[int]] = {}
        self._edges: dict[tuple[int, int, int], list[int]] = {}
        self._decoder = decoder(core)
        self._decoder.detail = core.is_arm

    def decode(self, address: int, size: int) -> list[Instruction]:
        """The block at `address`, as capstone's instructions."""
        if (address, size) not in self._blocks:
            code = self._read(address, size)
            self._blocks[address, size] = list(self._decoder.disasm(code, address))
        block = self._blocks[address, size]
        if sum(instruction.size for instruction in block) != size:
            raise ValueError(f"the instruction after {len(block)} at {address:#x} is unknown")
        return block

    def cycles(self, address: int, size: int) -> list[int]:
        """The cycles of each of a block's instructions, without the refill after a jump."""
        if (address, size) not in self._cycles:
            block, table = self.decode(address, size), self._table
            rest = (table.alone(b) + table.overlap(a, b) for a, b in pairwise(block))
            self._cycles[address, size] = [table.alone(block[0]), *rest]
        return self._cycles[address, size]

    def on_edge(self, address: int, size: int, following: int) -> list[int]:
        """The cycles of each of a block's instructions, when the next block is at `following`."""
        if (address, size, following) not in self._edges:
            block = self.decode(address, size)
            *before, last = self.cycles(address, size)
            if self._jumps(block[-1], following != address + size):
                refill = self._table.refill(block[-2] if before else None, block[-1])
                last += min(refill + self._is_split(following), _LONGEST_REFILL)
            elif self._is_arm and arm_const.ARM_REG_PC in written(block[-1]):
                last = min(last, 1)  # A conditional return is the one skipped instruction in sight.
            self._edges[address, size, following] = [*before, last]
        return self._edges[address, size, following]

    def cost(self, address: int, size: int, following: int) -> tuple[int, int]:
        """(cycles, instructions) of the block at `address` when the next runs at `following`."""
        cycles = self.on_edge(address, size, following)
        return sum(cycles), len(cycles)

    def if_skipped(self, address: int, size: int) -> list[int]:
        """What each of a block's instructions adds to `cost` if IT skips it: it then takes one
        cycle, and overlaps with nothing."""
        block, cycles = self.decode(address, size), self.cycles(address, size)
        added = [0] * len(block)
        for at, this in enumerate(block if self._is_arm else ()):
            if this.cc != arm_const.ARM_CC_AL and not _is_jump(this):
                added[at] = 1 - cycles[at]
                if at + 1 < len(block) and name_of(block[at + 1]) not in ("it", "nop", "b"):
                    added[at] -= self._table.overlap(this, block[at + 1])
        return added

    def _jumps(self, last: Instruction, left_sequence: bool) -> bool:
        """Whether a block's last instruction refills the pipeline."""
        if not self._is_arm:
            return left_sequence
        always = last.cc == arm_const.ARM_CC_AL and not name_of(last).startswith("cb")
        return _is_jump(last) and (left_sequence or always)

    def _is_split(self, target: int) -> bool:
        """Whether the instruction at `target` takes two fetches."""
        return self._table.wide_fetch and target % 4 == 2 and self._read(target + 1, 1)[0] >= _WIDE


def _is_jump(instruction: Instruction) -> bool:
    return name_of(instruction) in BRANCHES or arm_const.ARM_REG_PC in written(instruction)
