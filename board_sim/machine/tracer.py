"""The cycles that depend on addresses and data: stalls for flash, unaligned accesses, and
instructions that an IT block skips.

A memory hook makes unicorn corrupt IT blocks. So each load is decoded once, and a hook on every
instruction works out its address from the registers.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import unicorn
from unicorn import arm_const, riscv_const

from ...common.errors import StethosError
from ..board_memory import Memory
from ..building.image import Image
from .address_space import flash_ranges
from .call_paths import CallPath
from .counter import CycleCounter
from .hooks import add_hook, hooks, zeroed
from .instructions import arm_access, rv32_access

_EMPTY_BLOCK = 1
"""The number of a step that only ends a block."""


class Added(NamedTuple):
    """Cycles on top of the counter's, by cause. `skipped` is as a rule negative."""

    code_stalls: int = 0
    data_stalls: int = 0
    unaligned: int = 0
    skipped: int = 0


class Tracer:
    """Adds to `counter` what the firmware loses to `memory`. The caches start empty."""

    def __init__(
        self, engine: unicorn.Uc, image: Image, counter: CycleCounter, memory: Memory
    ) -> None:
        ffi, library = hooks()
        self._ffi = ffi
        self._image, self._counter = image, counter
        self._decoded: dict[tuple[int, int], Any] = {}
        self._placed: dict[tuple[int, int, int, int], slice] = {}
        self._steps_used = _EMPTY_BLOCK + 1
        self._owned: list[Any] = []  # C memory lives only as long as Python refers to it.
        self._state = state = zeroed("tracer")
        counter.set_callback(state, "describe", self._describe, _EMPTY_BLOCK)
        state.counter = counter.state
        state.step, state.owner = state.steps + _EMPTY_BLOCK, state.by_owner[0]
        self._steps = np.frombuffer(ffi.buffer(state.steps), _step_type(ffi))
        largest = sorted(flash_ranges(image.sections), key=len, reverse=True)[: len(state.ranges)]
        self._stalls_at = {each: np.zeros(len(each) // 4 + 1, np.int64) for each in largest}
        state.range_count = len(largest)
        for number, (each, stalls) in enumerate(self._stalls_at.items()):
            state.ranges[number] = each.start, len(each), ffi.from_buffer("int64_t[]", stalls)
        self._set_up_flash(state.flash, memory)
        counter.state.on_edge, counter.state.context = library.tracer_on_edge, state
        add_hook(engine, unicorn.UC_HOOK_CODE, library.tracer_on_instruction, state)

    def added(self) -> dict[str, Added]:
        """Cycles so far, by owner."""
        rows = self._state.by_owner
        return {owner: Added(*rows[number]) for number, owner in enumerate(self._counter.owners)}

    def added_by_function(self) -> dict[str, Added]:
        """Cycles so far in each function's own code."""
        totals: dict[str, Added] = {}
        steps = self._steps[: self._steps_used]
        steps = steps[steps["added"].any(axis=1)]
        for address, added in zip(steps["address"].tolist(), steps["added"].tolist(), strict=True):
            name = self._image.function_at(address)
            totals[name] = Added(*map(int.__add__, totals.get(name, Added()), added))
        return totals

    def added_by_instruction(self) -> Iterator[tuple[CallPath, str, int, int]]:
        """Cycles so far: the chain of calls, the owner, the instruction's address, and its sum."""
        steps, counter = self._steps[: self._steps_used], self._counter
        addresses, sums = steps["address"].tolist(), steps["added"].sum(axis=1).tolist()
        for (_, _, path, owner), where in self._placed.items():
            for address, cycles in zip(addresses[where], sums[where], strict=True):
                if cycles:
                    yield counter.paths.by_number[path], counter.owners[owner], address, cycles

    def stalls_by_symbol(self) -> Counter[str]:
        """Cycles so far that were lost to fetching each function, and to reading it or a table."""
        totals = Counter({name: a.code_stalls for name, a in self.added_by_function().items()})
        for flash, stalls in self._stalls_at.items():
            for word in np.flatnonzero(stalls).tolist():
                if symbol := self._image.symbol_at(flash.start + 4 * word):
                    totals[symbol.source_name] += int(stalls[word])
        return +totals

    def _set_up_flash(self, flash: Any, memory: Memory) -> None:
        def cache(size: int) -> Any:
            if not size:
                return self._ffi.NULL
            count = size // memory.line_bytes
            ways = memory.ways or count
            lines = self._ffi.new("flash_way[]", count)
            self._owned += [lines, self._ffi.new("flash_cache *", (count // ways, ways, lines))]
            return self._owned[-1]

        flash.wait_states, flash.miss_cycles = memory.wait_states, memory.miss
        flash.word_shift = memory.word_bytes.bit_length() - 1
        flash.line_shift = (memory.line_bytes // memory.word_bytes).bit_length() - 1
        flash.chained_cycles, flash.chain_window = memory.chained_miss, memory.chain_cycles
        flash.prefetches = memory.prefetch
        shared = cache(memory.shared_cache_bytes)
        flash.code = shared or cache(memory.code_cache_bytes)
        flash.data = shared or cache(memory.data_cache_bytes)

    def _describe(self, address: int, size: int) -> int:
        """A block gets a copy of its steps for each chain of calls and owner that reach it."""
        if not size:
            return _EMPTY_BLOCK
        counter = self._counter.state
        key = address, size, counter.path, counter.frames[counter.depth].owner
        if key not in self._placed:
            if (address, size) not in self._decoded:
                decoded = self._decode(address, size)
                self._decoded[address, size] = self._ffi.new("tracer_step[]", decoded)
            steps = self._decoded[address, size]
            where = slice(self._steps_used, self._steps_used + len(steps))
            if where.stop >= len(self._steps):
                raise StethosError("the firmware has too much code for the memory model")
            self._state.steps[where], self._placed[key] = steps, where
            self._steps_used = where.stop + 1
        return int(self._placed[key].start)

    def _decode(self, address: int, size: int) -> list[dict[str, int]]:
        timing, is_arm = self._counter.timing, self._image.core.is_arm
        try:
            block = timing.decode(address, size)
        except ValueError:  # The emulator or the counter reports an unknown instruction.
            return []
        steps = []
        costs = timing.cycles(address, size), timing.if_skipped(address, size)
        for instruction, cycles, if_skipped in zip(block, *costs, strict=True):
            step = {"address": instruction.address, "size": instruction.size}
            step |= {"cycles": cycles, "if_skipped": if_skipped}
            if access := (arm_access if is_arm else rv32_access)(instruction):
                step |= {"transfers": access.transfers, "width": access.width}
                step |= {"offset": access.offset % 2**32, "shift": access.shift}
                step["base"] = _register(access.base, is_arm)
                step["index"] = _register(access.index_register, is_arm)
            steps.append(step)
        return steps


def _step_type(ffi: Any) -> np.dtype[Any]:
    """NumPy's view of the members of `tracer_step` that hold results."""
    members = {"address": np.dtype(np.uint32), "added": np.dtype((np.int64, len(Added._fields)))}
    return np.dtype(
        {
            "names": list(members),
            "formats": list(members.values()),
            "offsets": [ffi.offsetof("tracer_step", name) for name in members],
            "itemsize": ffi.sizeof("tracer_step"),
        }
    )


def _register(name: str, is_arm: bool) -> int:
    """unicorn's number for a register, or 0 for none."""
    module, prefix = (arm_const, "UC_ARM_REG_") if is_arm else (riscv_const, "UC_RISCV_REG_")
    return int(getattr(module, prefix + name.upper())) if name else 0
