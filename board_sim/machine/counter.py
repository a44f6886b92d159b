"""Turns the block hook's edge counts into cycles, by owner and by function."""

import ctypes
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import unicorn
from unicorn.unicorn_py3.unicorn import uclib

from ...common.errors import StethosError
from ...reference.arrays import Ints
from ..building.image import Image
from .address_space import RETURN
from .call_paths import CallPath, CallPaths
from .hooks import add_hook, hooks, zeroed
from .instructions import Instruction
from .timing import Timing

NOBODY = ""
"""The owner of code that runs outside every named function."""


class Edge(NamedTuple):
    """The block at `start`, which went on to the address `to` so many `times`."""

    start: int
    size: int
    to: int
    times: int
    owner: str
    path: CallPath
    next_path: CallPath


class CycleCounter:
    """Counts what `engine` runs. Its cycles are for memory with no wait states.

    From the start of a function in `owners` to its return, cycles belong to that function's owner,
    except while another such function runs.
    """

    def __init__(
        self, engine: unicorn.Uc, image: Image, owners: Mapping[str, str], link: int, stack: int
    ) -> None:
        ffi, self._library = hooks()
        self._image, self.paths = image, CallPaths(image)
        self._root = self.paths.by_number[0]
        self._observers: dict[int, Callable[[], None]] = {}
        self._failures: list[BaseException] = []
        self._callbacks: list[Any] = []  # A callback lives only as long as Python refers to it.
        self.timing = Timing(image.core, lambda at, size: bytes(engine.mem_read(at, size)))
        self.owners = list(dict.fromkeys([NOBODY, *owners.values()]))
        self._costs = np.zeros((0, 4), np.int64)  # Per edge: cycles, instructions, owner, start.
        self.state = state = zeroed("counter")
        self._counts = np.frombuffer(ffi.buffer(state.counts), np.int64)
        for member, function in (("read_register", uclib.uc_reg_read), ("stop", uclib.uc_emu_stop)):
            address = ctypes.cast(function, ctypes.c_void_p).value
            setattr(state, member, ffi.cast(ffi.typeof(getattr(state, member)), address))
        state.link_register, state.stack_register = link, stack
        for symbol in image.functions:
            if (owner := owners.get(image.function_at(symbol.address))) is not None:
                state.entries[state.entry_count] = symbol.address, self.owners.index(owner)
                state.entry_count += 1
        self._engine = ffi.cast("void *", engine._uch.value)
        add_hook(engine, unicorn.UC_HOOK_BLOCK, self._library.counter_on_block, state)

    @property
    def block(self) -> int:
        """The address of the block that ran last."""
        return int(self.state.block)

    @property
    def path(self) -> CallPath:
        """The chain of calls to the block that ran last."""
        return self.paths.by_number[int(self.state.path)]

    def follow_calls(self) -> CallPath:
        """From now on, count each chain of calls apart. All of them begin at the returned root."""
        if not self.state.on_new_edge:
            self.set_callback(self.state, "on_new_edge", self._on_new_edge)
            self.set_callback(self.state, "on_observed", lambda to: self._observers[to]())
        self._root = self.paths.new_root()
        return self._root

    def observe(self, address: int, observer: Callable[[], None]) -> None:
        """Call `observer` whenever the function at `address` starts. Calls must be followed."""
        self._observers[address] = observer

    def set_callback(
        self, struct: Any, member: str, function: Callable[..., Any], on_failure: Any = None
    ) -> None:
        """Let a hook call `function`. An exception stops the core, and is kept for `check`."""

        def fail(_kind: object, error: BaseException, _traceback: object) -> None:
            self._failures.append(error)
            self.state.blocks_left = 0

        ffi, _ = hooks()
        kind = ffi.typeof(getattr(struct, member))
        self._callbacks.append(ffi.callback(kind, function, on_failure, fail))
        setattr(struct, member, self._callbacks[-1])

    def check(self) -> None:
        """Raise what went wrong inside the emulator, which no exception can pass through."""
        if self._failures:
            raise self._failures[0]
        if self.state.edge_count == len(self._counts):
            raise StethosError("the firmware has too many paths through its code to count them")

    def start(self, blocks: int) -> None:
        """Begin a call, which is stopped if it runs more than `blocks` blocks."""
        state = self.state
        state.blocks_left, state.block, state.size, state.depth = blocks, 0, 0, 0
        state.path = self._root.number

    def finish(self, returned_to: int) -> None:
        """Count the last block of a call, which no other follows."""
        self._library.counter_on_block(self._engine, returned_to, 0, self.state)

    def cycles(self) -> dict[str, int]:
        """Modelled cycles so far, by owner."""
        return self._by_owner(0)

    def instructions(self) -> dict[str, int]:
        """Instructions so far, by owner. Those that an IT block skips are counted."""
        return self._by_owner(1)

    def cycles_by_function(self) -> Counter[str]:
        """Modelled cycles so far in each function's own code."""
        totals: Counter[str] = Counter()
        cycles = self._totals(0)
        starts, inverse = np.unique(self._costs[:, 3], return_inverse=True)
        for start, block in zip(starts.tolist(), np.bincount(inverse, cycles), strict=True):
            totals[self._image.function_at(start)] += int(block)
        return +totals

    def edges(self) -> Iterator[Edge]:
        """Every edge so far. One of size 0 leads into the first block of a call."""
        paths, counts = self.paths.by_number, self._counts[: self.state.edge_count].tolist()
        for edge, times in zip(self.state.edges, counts, strict=False):
            ends = paths[edge.path], paths[edge.next_path]
            yield Edge(edge.start, edge.size, edge.to, times, self.owners[edge.owner], *ends)

    def executed(self) -> Iterator[tuple[Instruction, int]]:
        """Instructions that have run so far, and how often. One may come more than once."""
        for edge in self.edges():
            if edge.size:
                for instruction in self.timing.decode(edge.start, edge.size):
                    yield instruction, edge.times

    def _on_new_edge(self, edge: Any) -> None:
        if edge.to != RETURN:
            path = self.paths.by_number[edge.path]
            edge.next_path = self.paths.after(path, edge.start + edge.size, edge.to).number
            edge.is_observed = edge.to in self._observers and edge.next_path != edge.path

    def _by_owner(self, column: int) -> dict[str, int]:
        totals = self._totals(column)
        sums = np.bincount(self._costs[:, 2], totals, len(self.owners))
        return dict(zip(self.owners, map(int, sums), strict=True))

    def _totals(self, column: int) -> Ints:
        count = self.state.edge_count
        if fresh := [self._cost(self.state.edges[n]) for n in range(len(self._costs), count)]:
            self._costs = np.concatenate([self._costs, fresh])
        return np.asarray(self._counts[:count] * self._costs[:, column])

    def _cost(self, edge: Any) -> tuple[int, int, int, int]:
        if edge.size == 0:  # The edge into a call's first block.
            return 0, 0, edge.owner, edge.start
        try:
            return *self.timing.cost(edge.start, edge.size, edge.to), edge.owner, edge.start
        except ValueError as error:
            function = self._image.function_at(edge.start)
            raise StethosError(f"cannot time the firmware's {function}: {error}") from error
