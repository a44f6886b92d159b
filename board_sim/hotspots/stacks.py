"""The cycles of each chain of calls and source line, from which all the other views are summed."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..machine.call_paths import CallPath
from ..machine.emulator import Machine
from .source_lines import Line, SourceLines


class Place(NamedTuple):
    """The functions that were running, outermost first, and the innermost line of the firmware.

    The last `library_depth` of the functions are those of a library, which that line has called.
    """

    functions: tuple[str, ...]
    line: Line | None
    library_depth: int


class Stacks(NamedTuple):
    """`cycles` are whole numbers per second. `calls` are by the functions that were running."""

    cycles: dict[Place, int]
    calls: dict[tuple[str, ...], float]


def place_of(path: CallPath, address: int, lines: SourceLines | None) -> Place:
    """Where the instruction at `address` was, when it was reached through `path`."""
    chain = list(path.outwards())
    names = tuple(each.function.source_name for each in reversed(chain))
    if lines is not None:
        # The address before a return address lies inside the instruction that called.
        for depth, at in enumerate([address, *(each.returns_to - 1 for each in chain[:-1])]):
            if line := lines.at(at):
                return Place(names, line, depth)
    return Place(names, None, 0)


def stacks_of(
    machine: Machine,
    root: CallPath,
    lines: SourceLines | None,
    seconds: float,
    flash_wait_factor: float,
    without: str,
) -> Stacks:
    """All that has run under `root`, but for the cycles of the owner `without`."""
    by_instruction: dict[tuple[CallPath, int], float] = {}
    for path, owner, address, cycles in _instructions(machine, flash_wait_factor):
        if path.number > root.number and owner != without:
            by_instruction[path, address] = by_instruction.get((path, address), 0) + cycles
    places: dict[tuple[CallPath, Line | None], Place] = {}
    exact: dict[Place, float] = {}
    for (path, address), cycles in by_instruction.items():
        key = path, lines.at(address) if lines else None
        if key not in places:
            places[key] = place_of(path, address, lines)
        exact[places[key]] = exact.get(places[key], 0) + cycles
    # Rounding the running total, and not each figure, keeps the sum right.
    totals = pairwise(round(total / seconds) for total in accumulate(exact.values(), initial=0))
    rounded = {place: end - start for place, (start, end) in zip(exact, totals, strict=True)}

    entered: Counter[tuple[str, ...]] = Counter()
    for edge in machine.counter.edges():
        if edge.next_path.caller is edge.path and edge.path.number >= root.number:
            entered[place_of(edge.next_path, edge.to, None).functions] += edge.times
    return Stacks(rounded, {names: times / seconds for names, times in entered.items()})


def _instructions(machine: Machine, factor: float) -> Iterator[tuple[CallPath, str, int, float]]:
    timing = machine.counter.timing
    for edge in machine.counter.edges():
        if edge.size:
            costs = timing.on_edge(edge.start, edge.size, edge.to)
            for instruction, cycles in zip(
                timing.decode(edge.start, edge.size), costs, strict=True
            ):
                yield edge.path, edge.owner, instruction.address, cycles * edge.times * factor
    if machine.tracer:
        yield from machine.tracer.added_by_instruction()
