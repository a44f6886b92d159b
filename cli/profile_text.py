"""A profile as text."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from .output import print_table, say

if TYPE_CHECKING:
    from ..board_sim.machine.baseline import Change
    from ..board_sim.machine.costs import Cost
    from ..board_sim.machine.profile import Profile

_MOST_PLACEMENTS, _MOST_LINES, _MOST_ADVICE, _MOST_PRINTED = 8, 10, 5, 20
_LEAST_CALL_SHARE = 0.01
_LONGEST_NAME = 70


def show(result: "Profile", detail: bool = False) -> None:
    """With `detail`, the cycles are also given by function, by call and by line."""
    say(f"{result.board}: {result.core} at {result.clock_hz / 1e6:g} MHz, by {result.compiler}")
    _show_console(result.console)
    _show_recordings(result)
    if detail:
        _show_costs("function", result, result.functions)
        _show_calls(result)
        _show_lines(result)
    _show_costs("stage", result, result.stages, "RAM", "flash")
    _show_totals(result)
    _show_placements(result)
    for advice in result.advice[:_MOST_ADVICE]:
        say(f"advice: {advice.message}")
    if result.changes is not None:
        _show_changes([c for c in result.changes if detail or c.kind != "function"])
    verdict = "Fits" if result.fits else "Does not fit"
    say(f"{verdict}, with a margin of {result.margin:.0%} on cycles.")
    if result.regressions is not None:
        say(
            "It has grown by more than is allowed." if result.regressions else "It passes the gate."
        )


def show_boards(results: Sequence["Profile"]) -> None:
    """One table, with a column for each board."""
    rows: dict[str, Callable[[Profile], str]] = {
        "core": lambda r: r.core,
        "clock, MHz": lambda r: f"{r.clock_hz / 1e6:g}",
        "cycles/s (modelled)": lambda r: f"{r.cycles_per_second:,}",
        "the same, all in flash": lambda r: f"{(r.from_flash or r).cycles_per_second:,}",
        "validated": lambda r: "no" if "unvalidated" in r.cycle_model else "yes",
        "CPU load": lambda r: f"{r.cpu_load:.2%}",
        "worst block, of deadline": lambda r: (
            f"{r.worst_block_cycles / r.block_deadline_cycles:.1%}"
        ),
        "RAM": lambda r: f"{r.ram_bytes:,}",
        "flash": lambda r: f"{r.flash_bytes:,}",
        "fits": lambda r: "yes" if r.fits else "NO",
    }
    if results[0].changes is not None:
        rows["cycles, since baseline"] = _cycles_since_baseline
    if results[0].regressions is not None:
        rows["gate"] = lambda r: "FAILED" if r.regressions else "passed"
    headings = ("board", *(result.board for result in results))
    print_table(headings, [(name, *map(cell, results)) for name, cell in rows.items()])


def _cycles_since_baseline(result: "Profile") -> str:
    changed = (
        c for c in result.changes or () if (c.kind, c.name) == ("total", "cycles_per_second")
    )
    return next((_change_row(change)[-1] for change in changed), "the same")


def _show_console(console: str) -> None:
    lines = console.splitlines()
    for line in lines[:_MOST_PRINTED]:
        say(f"printed: {line}")
    if more := len(lines[_MOST_PRINTED:]):
        say(f"--json has {more:,} more lines of what it printed.")


def _show_recordings(result: "Profile") -> None:
    if result.recordings:
        rows = [
            (r.file, f"{r.cycles_per_second:,}", f"{r.worst_block_cycles:,}", f"{r.ram_bytes:,}")
            for r in result.recordings
        ]
        print_table(("recording", "cycles/s", "worst block", "RAM"), rows)
        say("Each figure below is the worst of these recordings.\n")


def _short(name: str) -> str:
    """A long C++ name loses its middle, which is usually a template's arguments."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 3]}...{name[-half:]}"


def _show_calls(result: "Profile") -> None:
    from ..board_sim.hotspots.views import walk

    total = result.cycles_per_second or 1
    rows = [
        (
            "  " * len(callers) + _short(call.name),
            f"{call.total_cycles_per_second:,}",
            f"{call.total_cycles_per_second / total:.1%}",
            f"{call.own_cycles_per_second:,}",
            f"{call.calls_per_second:,.1f}",
        )
        for *callers, call in walk(result.calls)
        if call.total_cycles_per_second >= _LEAST_CALL_SHARE * total
    ]
    heading = f"calls of {_LEAST_CALL_SHARE:.0%} or more"
    print_table((heading, "total cycles/s", "share", "own cycles/s", "calls/s"), rows)
    say()


def _show_lines(result: "Profile") -> None:
    rows = [
        (
            f"{each.file}:{each.line}" if each.line else each.file,
            f"{each.cycles_per_second:,}",
            f"{each.cycles_per_second / (result.cycles_per_second or 1):.1%}",
        )
        for each in result.lines[:_MOST_LINES]
    ]
    print_table(("hottest lines", "cycles/s", "share"), rows)
    say()


def _show_totals(result: "Profile") -> None:
    if result.flash_wait_factor != 1:
        say(f"wait states   a factor of {result.flash_wait_factor:g}, in place of the memory model")
    else:
        added = (f"{c:+,} {n.replace('_', ' ')}" for n, c in result.added_cycles_per_second.items())
        say(f"memory        {', '.join(added)}")
    worst, deadline = result.worst_block_cycles, result.block_deadline_cycles
    say(f"instructions  {result.instructions_per_second:,} per second")
    say(f"worst block   {worst:,} cycles: {worst / deadline:.1%} of its deadline of {deadline:,}")
    say(f"init, flush   {result.init_cycles:,} and {result.flush_cycles:,} cycles")
    if result.self_test_cycles is not None:
        stack, flash = result.self_test_stack_bytes, result.self_test_flash_bytes
        sizes = f"{stack:,} bytes of stack and {flash:,} more of flash"
        say(f"self-test     {result.self_test_cycles:,} cycles, {sizes}")
    say(f"flash         {result.flash_bytes:,} bytes")
    heap = f" and {result.heap_bytes:,} are heap" if result.heap_bytes else ""
    say(
        f"RAM           {result.ram_bytes:,} bytes, of which {result.stack_bytes:,} are stack{heap}"
    )
    if plain := result.from_flash:
        say(
            f"all in flash  {plain.cycles_per_second:,} cycles/s and {plain.ram_bytes:,} bytes of"
            " RAM, with -DSTETHOS_HOT_PARTS_IN_FLASH"
        )
    if result.cpu_current_ua is not None:
        say(f"CPU current   about {result.cpu_current_ua:,.0f} uA, without sleep or peripherals")


def _show_costs(kind: str, result: "Profile", costs: Sequence["Cost"], *sizes: str) -> None:
    def row(name: str, cost: "Cost | Profile") -> list[str]:
        figures = [cost.zero_wait_cycles_per_second, cost.stall_cycles_per_second]
        figures += [getattr(cost, f"{size.lower()}_bytes") for size in sizes]
        cycles, load = cost.cycles_per_second, cost.cycles_per_second / result.clock_hz
        return [_short(name), f"{cycles:,}", f"{load:.2%}", *(f"{figure:,}" for figure in figures)]

    print_table(
        (kind, f"cycles/s ({result.cycle_model})", "CPU load", "zero wait", "stalls", *sizes),
        [*(row(cost.name, cost) for cost in costs), row("total", result)],
    )
    say()


def _show_placements(result: "Profile") -> None:
    """The best few, with running totals, so that one can stop at any row."""
    if shown := result.worth_placing[:_MOST_PLACEMENTS]:
        sizes = accumulate(place.ram_bytes for place in shown)
        saved = accumulate(place.stall_cycles_per_second for place in shown)
        say()
        print_table(
            ("worth placing in RAM", "kind", "bytes so far", "stalls/s saved so far"),
            [
                (_short(place.name), place.kind, f"{size:,}", f"{stalls:,}")
                for place, size, stalls in zip(shown, sizes, saved, strict=True)
            ],
        )
        if more := len(result.worth_placing) - len(shown):
            say(f"--json lists {more} more.")
        say()


def _show_changes(changes: list["Change"]) -> None:
    if not changes:
        say("Nothing has changed since the baseline.")
        return
    say()
    print_table(("changed", "baseline", "now", "by"), map(_change_row, changes))
    say()


def _change_row(change: "Change") -> tuple[str, ...]:
    old, new = change.old, change.new
    cells = ["-" if v is None else v if isinstance(v, str) else f"{v:,}" for v in (old, new)]
    by = ""
    if isinstance(old, int | float) and isinstance(new, int | float):
        by = f"{new - old:+,}" + (f" ({new / old - 1:+.1%})" if old else "")
    return f"{change.kind} {_short(change.name)}", *cells, by
