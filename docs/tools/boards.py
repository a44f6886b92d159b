"""The page of the shipped boards, and of the keys of a board file."""

from collections.abc import Mapping

from markdown import page, table

from stethos import boards
from stethos.board_sim import board, board_memory
from stethos.board_sim.board_keys import Quantity


def boards_page() -> str:
    known = boards()
    figures = [key for key in known[0] if key != "memory"]
    rows = (["" if each[key] is None else each[key] for key in figures] for each in known)
    memories = (
        (each["name"], f"`{key}`", figure["value"], figure["source"])
        for each in known
        for key, figure in each["memory"].items()
    )
    return page(
        "Boards",
        "[The cycle model](../cycle-model.md) explains these figures. A board without"
        " `flash_bytes` runs from an external flash.",
        table([f"`{key}`" for key in figures], rows),
        "## Their memory",
        table(("Board", "`memory`", "`value`", "`source`"), memories),
        "## The keys of a board file",
        _keys(board.KEYS),
        "### [memory]",
        'Each is a plain value, which counts as assumed, or `{ value = 1, source = "text" }`.',
        _keys(board_memory.KEYS),
        "### [budget]",
        "Each is an upper limit on the figure of that name in a profile.",
        _keys(board.BUDGETS),
    )


def _keys(keys: Mapping[str, Quantity | str]) -> str:
    def meaning(key: Quantity | str) -> str:
        if isinstance(key, str):
            return key
        return f"{key.meaning} It is {key.unit}, from {key.least:,.10g} to {key.most:,.11g}."

    return table(("Key", "Meaning"), ((f"`{name}`", meaning(key)) for name, key in keys.items()))
