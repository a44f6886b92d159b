"""A profile's rows: what each stage and function costs, and what is worth placing in RAM."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from ..building.image import Image
from .emulator import Machine
from .tracer import Added

LEAST_SHARE = 0.002
"""A symbol is worth placing in RAM if it loses this share of all cycles to flash."""


@dataclass(frozen=True)
class Cost:
    """The cycles of one function's own code, or of one stage."""

    name: str
    """The name of the function or the stage."""
    cycles_per_second: int
    """Its modelled cycles for a second of audio, with the stalls."""
    zero_wait_cycles_per_second: int
    """The same if the memory had no wait states."""
    stall_cycles_per_second: int
    """The cycles that it loses in waiting for flash."""


@dataclass(frozen=True)
class StageCost(Cost):
    """A stage's cycles and memory. Code and tables that stages share count in the first of them."""

    ram_bytes: int
    """Its state and whatever of it is placed in RAM, without the stack and the heap."""
    flash_bytes: int
    """Its code, tables and models."""


@dataclass(frozen=True)
class Placement:
    """A function or a table that is worth placing in RAM."""

    name: str
    """Its name."""
    kind: str
    """`code` or `table`."""
    ram_bytes: int
    """The RAM that it would take."""
    stall_cycles_per_second: int
    """The cycles that placing it there would save."""


@dataclass(frozen=True)
class Tally:
    """A machine's counts so far. Each list has the cycles with no wait states, then `Added`."""

    owners: Mapping[str, list[int]]
    functions: Mapping[str, list[int]]
    instructions: Counter[str]
    stalls: Counter[str]

    @classmethod
    def of(cls, machine: Machine) -> "Tally":
        counter, tracer = machine.counter, machine.tracer

        def joined(counted: Mapping[str, int], added: Mapping[str, Added]) -> dict[str, list[int]]:
            return {name: [cycles, *added.get(name, Added())] for name, cycles in counted.items()}

        return cls(
            joined(counter.cycles(), tracer.added() if tracer else {}),
            joined(counter.cycles_by_function(), tracer.added_by_function() if tracer else {}),
            Counter(counter.instructions()),
            tracer.stalls_by_symbol() if tracer else Counter(),
        )

    def __sub__(self, earlier: "Tally") -> "Tally":
        def less(
            new: Mapping[str, list[int]], old: Mapping[str, list[int]]
        ) -> dict[str, list[int]]:
            return {
                name: list(map(int.__sub__, counts, old[name])) if name in old else counts
                for name, counts in new.items()
            }

        return Tally(
            less(self.owners, earlier.owners),
            less(self.functions, earlier.functions),
            self.instructions - earlier.instructions,
            self.stalls - earlier.stalls,
        )


def per_second(counts: list[int], seconds: float, flash_wait_factor: float) -> tuple[int, int, int]:
    """The figures of a `Cost`, from one of a tally's lists."""
    zero_wait, added = counts[0], Added(*counts[1:])
    stalls = added.code_stalls + added.data_stalls + zero_wait * (flash_wait_factor - 1)
    total = zero_wait * flash_wait_factor + sum(added)
    return round(total / seconds), round(zero_wait / seconds), round(stalls / seconds)


def worth_placing(
    image: Image, stalls_per_second: Mapping[str, float], cycles_per_second: int
) -> tuple[Placement, ...]:
    """The symbols that lose most to flash, those that save most for each byte first."""
    sizes: Counter[str] = Counter()
    for symbol in image.layout:
        sizes[symbol.source_name] += symbol.size
    code = {symbol.source_name for symbol in image.functions}
    found = [
        Placement(name, "code" if name in code else "table", sizes[name], round(stalls))
        for name, stalls in stalls_per_second.items()
        if sizes[name] and stalls >= LEAST_SHARE * cycles_per_second
    ]
    return tuple(sorted(found, key=lambda p: -p.stall_cycles_per_second / p.ram_bytes))
