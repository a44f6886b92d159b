"""A profile's call tree and its cycles by line."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .source_lines import Line
from .stacks import Stacks

NO_LINE = Line("(no debug information)", 0)


@dataclass(frozen=True)
class Call:
    """A function, as called through one chain of callers. An inlined call is part of its caller."""

    name: str
    """The function's name, with its C++ namespaces and classes."""
    own_cycles_per_second: int
    """The cycles in its own code. Those of the whole tree sum to the profile's total."""
    total_cycles_per_second: int
    """The same, with the cycles of all that it calls."""
    calls_per_second: float
    """How often it is called. A function's calls of itself are not counted."""
    calls: tuple["Call", ...]
    """The functions that it calls, the costliest first."""


@dataclass(frozen=True)
class LineCost:
    """A line of source. Its cycles include those of the library functions that it calls."""

    file: str
    """The path of the source file, or `(no debug information)` for code that has no lines."""
    line: int
    """The line's number, counted from 1."""
    cycles_per_second: int
    """Its modelled cycles. Those of all lines sum to the profile's total."""


def call_tree(stacks: Stacks) -> tuple[Call, ...]:
    """The functions that the simulator called, each with all that it called in turn."""
    own: Counter[tuple[str, ...]] = Counter()
    callees: dict[tuple[str, ...], set[tuple[str, ...]]] = defaultdict(set)
    for place, cycles in stacks.cycles.items():
        own[place.functions] += cycles
    for names in own:
        for depth in range(len(names)):
            callees[names[:depth]].add(names[: depth + 1])

    def call(names: tuple[str, ...]) -> Call:
        inner = below(names)
        total = own[names] + sum(each.total_cycles_per_second for each in inner)
        return Call(names[-1], own[names], total, round(stacks.calls.get(names, 0), 2), inner)

    def below(names: tuple[str, ...]) -> tuple[Call, ...]:
        found = map(call, sorted(callees[names]))
        return tuple(sorted(found, key=lambda each: -each.total_cycles_per_second))

    return below(())


def walk(calls: Iterable[Call], callers: tuple[Call, ...] = ()) -> Iterator[tuple[Call, ...]]:
    """Each call of a tree, after its callers. A caller's own chain comes before its callees'."""
    for call in calls:
        yield (*callers, call)
        yield from walk(call.calls, (*callers, call))


def line_costs(stacks: Stacks) -> tuple[LineCost, ...]:
    """Every line that ran, the costliest first."""
    totals: Counter[Line] = Counter()
    for place, cycles in stacks.cycles.items():
        totals[place.line or NO_LINE] += cycles
    return tuple(LineCost(*line, cycles) for line, cycles in totals.most_common() if cycles)
