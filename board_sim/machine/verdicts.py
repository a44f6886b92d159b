"""A profile's limits and its gate, as cases for a JUnit report."""

from ...common.files import PathLike
from ..board import load_board
from ..junit import Case
from .gate import GUARDED
from .limits import check_limits
from .profile import Profile


def profile_cases(result: Profile, board: PathLike) -> list[Case]:
    faults = check_limits(result, load_board(board))
    for total in GUARDED if result.regressions is not None else ():
        grown = (each for each in result.regressions or () if each.startswith(total))
        faults[f"{total} is near the baseline"] = next(grown, "")
    return [Case.of(result.board, name, fault) for name, fault in faults.items()]
