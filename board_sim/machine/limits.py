"""Holds a profile against a board's limits and budgets."""

from ..board import Board
from .profile import Profile

_FROM_CYCLES = ("cycles_per_second", "cpu_load", "worst_block_cycles", "cpu_current_ua")


def check_limits(result: Profile, board: Board) -> dict[str, str]:
    """For each limit that the board has, a sentence if it is passed, and otherwise nothing."""
    limits = [
        ("worst_block_cycles", result.block_deadline_cycles, "the block's deadline"),
        ("ram_bytes", board.ram_bytes, "the board's RAM"),
        ("flash_bytes", board.flash_bytes, "the board's flash"),
        *((figure, limit, "its budget") for figure, limit in board.budget.items()),
    ]
    found = {}
    for figure, limit, what in limits:
        used, note = getattr(result, figure), ""
        if figure in _FROM_CYCLES and board.margin:
            digits = None if isinstance(used, int) else 5
            used, note = round(used * (1 + board.margin), digits), " with the margin"
        if limit is not None:
            excess = f"{figure} is {used:,}{note}, and {what} is {limit:,.11g}"
            found[f"{figure} is within {what}"] = excess if used > limit else ""
    return found


def exceeded(result: Profile, board: Board) -> tuple[str, ...]:
    return tuple(filter(None, check_limits(result, board).values()))
