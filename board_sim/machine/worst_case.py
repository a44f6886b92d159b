"""One profile from those of several recordings."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from ..board import Board
from .limits import exceeded
from .profile import Profile, RecordingCost

_FIGURES = (
    "zero_wait_cycles_per_second",
    "stall_cycles_per_second",
    "instructions_per_second",
    "worst_block_cycles",
    "init_cycles",
    "flush_cycles",
    "ram_bytes",
    "stack_bytes",
    "heap_bytes",
)


def worst_of(profiles: Sequence[Profile], names: Sequence[str], board: Board) -> Profile:
    """The costliest recording's profile, with the worst of every other figure."""
    if len(profiles) == 1:
        return profiles[0]
    result = replace(
        max(profiles, key=lambda each: each.cycles_per_second),
        **{figure: max(getattr(each, figure) for each in profiles) for figure in _FIGURES},
        duration_s=sum(each.duration_s for each in profiles),
        block_cycles=tuple(chain.from_iterable(each.block_cycles for each in profiles)),
        console="".join(each.console for each in profiles),
        warnings=tuple(dict.fromkeys(warning for each in profiles for warning in each.warnings)),
        recordings=tuple(
            RecordingCost(name, each.cycles_per_second, each.worst_block_cycles, each.ram_bytes)
            for name, each in zip(names, profiles, strict=True)
        ),
    )
    return replace(result, exceeded=exceeded(result, board))
