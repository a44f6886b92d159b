"""A simulated core that calls the functions of a firmware image."""

from collections.abc import Mapping

import unicorn
from unicorn import arm_const as arm
from unicorn import riscv_const as riscv

from ...common.errors import StethosError
from ..board_memory import Memory
from ..building.image import Image
from . import address_space
from .address_space import RETURN, STACK_SIZE, STACK_TOP
from .counter import CycleCounter
from .tracer import Tracer

SCRATCH = address_space.SCRATCH.start
"""Where a caller may put inputs and outputs."""

BLOCK_LIMIT = 50_000_000
"""A call that runs more short blocks of code than this is taken to be stuck."""

_PAINT = b"\xc5"
_ACCESSES = {unicorn.UC_ERR_READ_UNMAPPED: "read from", unicorn.UC_ERR_WRITE_UNMAPPED: "wrote to"}
_CAUSES = {
    unicorn.UC_ERR_FETCH_UNMAPPED: "it jumped to an address with no memory",
    unicorn.UC_ERR_WRITE_PROT: "it wrote to flash",
    unicorn.UC_ERR_FETCH_PROT: "it jumped out of flash",
    unicorn.UC_ERR_INSN_INVALID: "a trap, or an instruction that this core lacks",
    unicorn.UC_ERR_EXCEPTION: "an unaligned access, a trap, or a jump out of flash",
}
_ARM_MODELS = {
    "cortex-m4": arm.UC_CPU_ARM_CORTEX_M4,
    "cortex-m0plus": arm.UC_CPU_ARM_CORTEX_M0,
    "cortex-m33": arm.UC_CPU_ARM_CORTEX_M33,
}


class FirmwareError(StethosError):
    """The firmware faulted or never returned."""


class Machine:
    """One core with `image` loaded. `counter` has its cycles, by the `owners` of its functions.

    With a `memory`, `tracer` has the cycles that it adds, and the core runs several times slower.
    `scratch` is the memory that the caller has for its own data.
    """

    def __init__(
        self,
        image: Image,
        owners: Mapping[str, str] | None = None,
        memory: Memory | None = None,
        scratch: range = address_space.SCRATCH,
    ) -> None:
        self.image = image
        if image.core.is_arm:
            # Not UC_MODE_MCLASS: that forces an M33, and lets M0+ code use any instruction.
            self._engine = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
            self._engine.ctl_set_cpu_model(_ARM_MODELS[image.core.name])
            self._pc, self._link = arm.UC_ARM_REG_PC, arm.UC_ARM_REG_LR
            self._stack, self._first_argument = arm.UC_ARM_REG_SP, arm.UC_ARM_REG_R0
        else:
            self._engine = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            self._pc, self._link = riscv.UC_RISCV_REG_PC, riscv.UC_RISCV_REG_RA
            self._stack, self._first_argument = riscv.UC_RISCV_REG_SP, riscv.UC_RISCV_REG_A0
            self._set_base_registers()
        self._strays: list[int] = []
        self._load(scratch)
        self.counter = CycleCounter(self._engine, image, owners or {}, self._link, self._stack)
        self.tracer = Tracer(self._engine, image, self.counter, memory) if memory else None

    def _set_base_registers(self) -> None:
        """RISC-V code reaches small variables through gp, and thread-local ones through tp."""
        local = (each.address for each in self.image.sections if each.name in (".tdata", ".tbss"))
        self._engine.reg_write(riscv.UC_RISCV_REG_GP, self.image.labels.get("__global_pointer$", 0))
        self._engine.reg_write(riscv.UC_RISCV_REG_TP, next(local, 0))

    def _load(self, scratch: range) -> None:
        mapped, strays = address_space.regions(self.image.sections, scratch), self._strays

        def note_stray(_engine: unicorn.Uc, _kind: int, address: int, *_: object) -> bool:
            strays.append(address)
            return False  # The access is not mended, so the core faults.

        for start, end, rights in mapped:
            self._engine.mem_map(start, end - start, rights)
        # A memory hook slows every page that it covers, so these cover only the gaps.
        for first, last in address_space.gaps(mapped):
            self._engine.hook_add(
                unicorn.UC_HOOK_MEM_READ_UNMAPPED | unicorn.UC_HOOK_MEM_WRITE_UNMAPPED,
                note_stray,
                begin=first,
                end=last,
            )
        for section in self.image.sections:
            if section.content:
                self.write(section.address, section.content)
        self.write(STACK_TOP - STACK_SIZE, _PAINT * STACK_SIZE)

    def write(self, address: int, data: bytes) -> None:
        try:
            self._engine.mem_write(address, data)
        except unicorn.UcError as error:
            raise FirmwareError(f"the firmware has no memory at {address:#010x}") from error

    def read(self, address: int, size: int) -> bytes:
        try:
            return bytes(self._engine.mem_read(address, size)) if size else b""
        except unicorn.UcError as error:
            raise FirmwareError(f"the firmware has no memory at {address:#010x}") from error

    def argument(self, number: int) -> int:
        """One of the first four arguments of the function that is starting."""
        return int(self._engine.reg_read(self._first_argument + number)) & 0xFFFF_FFFF

    def call(self, function: str | int, *arguments: int, block_limit: int = BLOCK_LIMIT) -> int:
        """Run a function, by name or address, on 32-bit arguments. Its result is unsigned."""
        address = function if isinstance(function, int) else self.image.symbols[function].address
        thumb = int(self.image.core.is_arm)
        words, registers = [value & 0xFFFF_FFFF for value in arguments], 4 if thumb else 8
        for number, word in enumerate(words[:registers]):
            self._engine.reg_write(self._first_argument + number, word)
        stacked = b"".join(word.to_bytes(4, "little") for word in words[registers:])
        stack = (STACK_TOP - len(stacked)) & ~15
        if stacked:
            self.write(stack, stacked)
        self._engine.reg_write(self._stack, stack)
        self._engine.reg_write(self._link, RETURN | thumb)
        self._strays.clear()
        self.counter.start(block_limit)
        try:
            self._engine.emu_start(address | thumb, RETURN)
        except unicorn.UcError as error:
            self.counter.check()
            cause = self._cause(error)
            raise FirmwareError(f"the firmware faulted in {self._place()}: {cause}") from error
        self.counter.check()
        if self._engine.reg_read(self._pc) != RETURN:
            raise FirmwareError(f"the firmware is stuck in an endless loop in {self._place()}")
        self.counter.finish(RETURN)
        return self.argument(0)

    def stopped_at(self) -> int:
        """The instruction that ran last, or failing that the start of its block."""
        address, state = int(self._engine.reg_read(self._pc)), self.counter.state
        return address if 0 <= address - state.block < state.size else int(state.block)

    def cycles(self) -> dict[str, int]:
        """Modelled cycles so far, by owner, with all that the memory adds."""
        counted = self.counter.cycles()
        if self.tracer is None:
            return counted
        return {owner: counted[owner] + sum(more) for owner, more in self.tracer.added().items()}

    def stack_bytes(self) -> int:
        """The deepest that the stack has been written, found from the paint that is left."""
        untouched = self.read(STACK_TOP - STACK_SIZE, STACK_SIZE).lstrip(_PAINT)
        return -(-len(untouched) // 4) * 4

    def _cause(self, error: unicorn.UcError) -> str:
        # A push that faults leaves the stack pointer where it was, up to 14 registers higher.
        if self._engine.reg_read(self._stack) < STACK_TOP - STACK_SIZE + 56:
            return "its stack overflowed"
        if error.errno not in _ACCESSES:
            return _CAUSES.get(error.errno, str(error))
        cause = f"it {_ACCESSES[error.errno]} an address with no memory"
        for address in self._strays[:1]:
            cause += f", {address:#010x}"
            if address_space.is_peripheral(address):
                cause += ". A chip has a peripheral there, but the simulator has none"
        return cause

    def _place(self) -> str:
        return f"{self.image.function_at(self.counter.block)} on the {self.image.core.name}"
