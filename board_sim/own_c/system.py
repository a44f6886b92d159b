"""The simulator's side of a program's start, its console, its heap and its ways to stop."""

from functools import partial

import numpy as np

from ..building.image import Image
from ..building.names import runs_constructors
from ..machine.emulator import FirmwareError, Machine

MOST_PRINTED = 1 << 16
"""The console keeps this many bytes, the first that were printed."""

_RETURN_THIRD_ARGUMENT = {True: bytes.fromhex("10007047"), False: bytes.fromhex("32858280")}
"""For Arm `movs r0, r2; bx lr`, and for RISC-V `mv a0, a2; ret`."""

_STOPS = {
    "abort": "called abort",
    "_exit": "called exit",
    "__assert_fail": "failed an assertion",
    "__assert_func": "failed an assertion",
    "stethos_cannot_throw": "threw a C++ exception, which only an image given as --elf can catch",
}


class System:
    """Takes what `machine` passes to `_write`, and measures how far `sbrk` moves the heap's end.

    The firmware's own `_write` is not run, since it would drive a peripheral.
    """

    def __init__(self, machine: Machine) -> None:
        self._machine, self._symbols = machine, machine.image.symbols
        self._printed, self._is_cut = bytearray(), False
        self._heap_end = self.heap_bytes = 0
        observers = {name: partial(_stop, what) for name, what in _STOPS.items()}
        observers["_sbrk" if "_sbrk" in self._symbols else "sbrk"] = partial(self._on_sbrk)
        stub = _RETURN_THIRD_ARGUMENT[machine.image.core.is_arm]
        if (write := self._symbols.get("_write")) and write.size >= len(stub):
            machine.write(write.address, stub)
            observers["_write"] = partial(self._on_write)
        machine.counter.follow_calls()
        for name in observers.keys() & self._symbols.keys():
            machine.counter.observe(self._symbols[name].address, observers[name])

    @property
    def console(self) -> str:
        text = self._printed.decode(errors="replace").replace("\r\n", "\n")
        return text + "\n(The rest is left out.)\n" * self._is_cut

    def flush(self) -> None:
        """newlib holds back a line that has not ended. `stdout` is the third word of its state."""
        if "_fflush_r" in self._symbols and (pointer := self._symbols.get("_impure_ptr")):
            state = self._word(pointer.address)
            self._machine.call("_fflush_r", state, self._word(state + 8))

    def _word(self, address: int) -> int:
        return int.from_bytes(self._machine.read(address, 4), "little")

    def _on_write(self) -> None:
        size, room = self._machine.argument(2), MOST_PRINTED - len(self._printed)
        self._printed += self._machine.read(self._machine.argument(1), min(size, room))
        self._is_cut |= size > room

    def _on_sbrk(self) -> None:
        self._heap_end += int(np.uint32(self._machine.argument(0)).astype(np.int32))
        self.heap_bytes = max(self.heap_bytes, self._heap_end)


def _stop(what: str) -> None:
    raise FirmwareError(f"the firmware {what}")


def constructors(image: Image) -> list[int]:
    """The addresses of the functions that start-up code calls before `main`, in their order."""
    start, end = (image.labels.get(f"__init_array_{edge}", 0) for edge in ("start", "end"))
    if start < end and (section := image.section_at(start)):
        table = section.content[start - section.address : end - section.address]
    else:
        table = b"".join(s.content for s in image.sections if s.name.startswith(".init_array"))
    words = np.frombuffer(table, "<u4", len(table) // 4).tolist()
    listed = [word & ~1 for word in words if word not in (0, 0xFFFF_FFFF)]
    # Some systems keep the table under a name of their own.
    others = [each.address for each in image.functions if runs_constructors(each.name)]
    return listed + [address for address in others if address not in listed]
