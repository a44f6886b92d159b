"""Files that say where heart cycles start."""

import re
from pathlib import Path

import numpy as np

from .common.errors import StethosError
from .common.files import read_text
from .reference.arrays import Floats
from .reference.states import S1
from .training.tables import read_states

_UNNAMED_LABEL = re.compile(r"^(\d+[.,]\d{6})\t\d+[.,]\d{6}\t$", re.MULTILINE)
"""As Audacity writes it. Only its start is an onset."""


def read_onsets(path: Path) -> Floats:
    """Times in seconds: a list of them, or the starts of S1 in a table of states.

    A list is parted by lines, spaces, commas or semicolons. It may have a heading and # comments.
    """
    text = _UNNAMED_LABEL.sub(r"\1", read_text(path))
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    rows = [_cells(line) for line in lines if line and not line.startswith("\\")]
    rows = [row for row in rows if row]
    while rows and re.match(r"[^\W\d]", rows[0][0]):
        del rows[0]
    if _are_states(rows):
        states = read_states(path)
        onsets = states[states[:, 2] == S1, 0]
    else:
        onsets = np.array([_seconds(cell, path) for row in rows for cell in row])
    if not len(onsets):
        raise StethosError(f"{path}: holds no onsets")
    return np.asarray(onsets)


def _are_states(rows: list[list[str]]) -> bool:
    """Whether each row ends with a state's number, or any has a name after its two times."""
    named = any(re.match(r"\W*[^\W\d]", cell) for row in rows for cell in row[2:])
    numbered = all(len(row) > 2 and re.fullmatch(r"[0-4](\.0*)?", row[-1]) for row in rows)
    return named or (len(rows) > 1 and numbered)


def _cells(line: str) -> list[str]:
    """A comma is decimal in a number that is quoted, alone on its line or between semicolons."""
    if '"' in line:
        found = re.findall(r'"([^"]*)"|([^\s,;"]+)', line)
        cells = [(quoted or bare).strip() for quoted, bare in found]
        cells = list(filter(None, cells))
        return _cells(cells[0]) if len(cells) == 1 else [c.replace(",", ".") for c in cells]
    cells = [cell.strip() for cell in line.strip(";").split(";")]
    if all(re.fullmatch(r"\d+(,\d+)?", cell) for cell in cells):
        return [cell.replace(",", ".") for cell in cells]
    return re.findall(r"[^\s,;|]+", line)


def _seconds(cell: str, path: Path) -> float:
    try:
        return float(cell)
    except ValueError as error:
        raise StethosError(f"{path}: {cell[:20]!r} is not a time in seconds") from error
