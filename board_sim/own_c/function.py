"""Calls a user's function on each block of a recording, as their firmware would."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codegen.pipelines.stage import Stage
from ..board_memory import Memory
from ..hotspots.dwarf import DamagedDebugInformation
from ..hotspots.source_lines import source_lines
from ..hotspots.stacks import place_of
from ..machine.address_space import BUFFERS
from ..machine.emulator import BLOCK_LIMIT, FirmwareError, Machine
from ..running.firmware import HARNESS
from ..running.session import LARGEST_BLOCK, POISON, cut
from .code import Function
from .samples import SAMPLE_TYPES
from .system import System, constructors

_GUARD = bytes([POISON]) * 4096
_IN = BUFFERS.start
_OUT = _IN + 4 * LARGEST_BLOCK + len(_GUARD)
_CLOCK = "stethos_arduino_micros"
"""The variable behind the stand-ins for `millis` and `micros`."""

_LAST_LINES = 5


class FunctionFirmware:
    """To a profile, it looks like a pipeline of one stage that has the function's name.

    The two buffers are the caller's, so they are no part of its RAM. `session` is the latest run.
    """

    session: "FunctionSession"

    def __init__(self, function: Function, rate: int) -> None:
        self.function, self.rate, self.block = function, rate, function.block
        self.image, self.flash_bytes = function.image, function.image.flash_bytes
        name = function.entry.source_name
        self.state_bytes = {name: 0}  # Its state is static, and is found from its code.
        self.roots = {name: [name, *map(self.image.function_at, _at_start(function))]}

    def start(
        self, capture: Collection[Stage] = (), memory: Memory | None = None
    ) -> "FunctionSession":
        self.session = FunctionSession(self.function, self.rate, memory)
        return self.session


class FunctionSession:
    """A new machine, on which the constructors and the function's `init` have run."""

    def __init__(self, function: Function, rate: int, memory: Memory | None = None) -> None:
        self._function, self._rate, self._name = function, rate, function.entry.source_name
        owners = {self._name: self._name, "harness_capture": HARNESS}
        self.machine = Machine(function.image, owners, memory, BUFFERS)
        self.system = System(self.machine)
        self._takes, self._gives = (SAMPLE_TYPES[name].dtype for name in function.prototype[:2])
        self._guard = _OUT + function.block * self._gives.itemsize
        self._taken = 0
        self._blocks: list[tuple[NDArray[Any], int]] = []
        self.machine.write(self._guard, _GUARD)
        for address in _at_start(function):
            self._call(address)

    @property
    def heap_bytes(self) -> int:
        return self.system.heap_bytes

    def push(self, samples: NDArray[Any]) -> None:
        """The last block may be short. Silence follows it, for code that counts on whole ones."""
        function, machine, block = self._function, self.machine, self._function.block
        data = samples.astype(self._takes).tobytes()
        machine.write(_IN, data.ljust(block * self._takes.itemsize, b"\0"))
        machine.write(_OUT, bytes(self._guard - _OUT))
        self._taken += len(samples)
        if clock := function.image.symbols.get(_CLOCK):
            machine.write(clock.address, (self._taken * 10**6 // self._rate).to_bytes(8, "little"))
        result = self._call(function.entry.address, _IN, _OUT, len(samples))
        if machine.read(self._guard, len(_GUARD)) != _GUARD:
            raise FirmwareError(
                f"{self._name} wrote beyond the {block} samples of its output;"
                " --block sets their number"
                + ", and --sample their type"
                * (not function.prototype.is_known)
            )
        count = result if function.prototype.returns_count else len(samples)
        if count > block:
            raise FirmwareError(
                f"{self._name} returned {np.uint32(count).astype(np.int32)}, which is taken as the"
                f" number of values that it wrote, and must be 0 to {block}"
            )
        size = max(count, len(samples)) * self._gives.itemsize
        self._blocks.append((np.frombuffer(machine.read(_OUT, size), self._gives), count))

    def finish(self) -> None:
        """Nothing is pending, since each call gives all of its values."""

    def run(self, samples: NDArray[Any]) -> NDArray[Any]:
        for block in cut(samples, [self._function.block]):
            self.push(block)
        return self.output()

    def output(self) -> NDArray[Any]:
        """All the values so far. A function that writes, yet always returns 0, returns a status."""
        is_status = not any(count for _, count in self._blocks)
        is_status &= any(values.any() for values, _ in self._blocks)
        return np.concatenate([v if is_status else v[:count] for v, count in self._blocks])

    def warnings(self) -> list[str]:
        """What the prototype and the output buffers show of a function that is called wrongly."""
        name, block, prototype = self._name, self._function.block, self._function.prototype
        ends = [len(np.trim_zeros(values, "b")) for values, _ in self._blocks]
        counts, found = {count for values, count in self._blocks if len(values) == block}, []
        if not prototype.is_known:
            found.append(
                f"{name} has no debug information, so it is taken to write one {prototype.gives}"
                f" for each {prototype.takes}; build it with -g"
            )
        if prototype.has_unsigned_samples:
            found.append(f"{name} has unsigned samples, but Stethos writes and reads signed ones")
        if counts == {block} and np.median(ends) and max(ends) < block:
            found.append(
                f"{name} filled only the first {max(ends)} values of each block of {block}. If it"
                " takes fewer samples, give --block; if it gives fewer, let it return their number"
            )
        if counts == {1} and np.median(ends) == block > 1:
            found.append(
                f"{name} filled each block, but returned 1, which is taken as the number of values"
            )
        return found

    def _call(self, address: int, *arguments: int) -> int:
        try:
            limit = BLOCK_LIMIT + 20_000 * self._function.block
            return self.machine.call(address, *arguments, block_limit=limit)
        except FirmwareError as error:
            raise FirmwareError(f"{error}{self._circumstances()}") from error

    def _circumstances(self) -> str:
        """Lines that say where the firmware stopped, and what it printed last."""
        machine = self.machine
        path, address = machine.counter.path, machine.stopped_at()
        place = place_of(path, address, None)
        with suppress(DamagedDebugInformation):
            place = place_of(path, address, source_lines(machine.image.elf))
        notes = [f"at {place.line.file}:{place.line.number}"] if place.line else []
        notes.append(f"in {', called from '.join(reversed(place.functions))}")
        printed = self.system.console.splitlines()[-_LAST_LINES:]
        return "".join(f"\n  {note}" for note in notes + [f"it printed: {t}" for t in printed])


def _at_start(function: Function) -> list[int]:
    """The addresses of the functions that are called once, before the first block."""
    return constructors(function.image) + ([function.init.address] if function.init else [])
