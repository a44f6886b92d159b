"""The hottest lines of a profile, each among its neighbours in the source."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...board_sim.hotspots.views import LineCost
from ...codegen.library.layout import place
from ...common.errors import StethosError
from ...common.files import read_text

_MOST_LINES = 25
_NEIGHBOURS = 3


class Row(NamedTuple):
    number: int
    text: str
    cycles_per_second: int


class Listing(NamedTuple):
    file: str
    cycles_per_second: int
    has_text: bool
    rows: list[Row]


def listings(lines: Sequence[LineCost], library: Path | None) -> list[Listing]:
    """One for each file that has any of the hottest `lines`, which are sorted by cost.

    The files of a pipeline are looked for in `library`, and all others from the current folder.
    """
    hottest, found = lines[:_MOST_LINES], []
    for file in dict.fromkeys(each.file for each in hottest):
        cycles = {each.line: each.cycles_per_second for each in lines if each.file == file}
        text = dict(enumerate(_text(file, library), 1))
        shown = {each.line for each in hottest if each.file == file}
        shown |= {
            n + by for n in shown for by in range(-_NEIGHBOURS, _NEIGHBOURS + 1)
        } & text.keys()
        rows = [
            Row(number, text.get(number, ""), cycles.get(number, 0)) for number in sorted(shown)
        ]
        found.append(Listing(file, sum(cycles.values()), bool(text), rows))
    return found


def _text(file: str, library: Path | None) -> list[str]:
    candidates = [Path(file)] if library is None else [place(library, file), Path(file)]
    try:
        return next((read_text(path).split("\n") for path in candidates if path.is_file()), [])
    except (StethosError, OSError):
        return []
