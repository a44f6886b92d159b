"""Label tables and state files, as spreadsheets and editors save them."""

import csv
import difflib
import io
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ..common.errors import StethosError
from ..common.files import read_text
from ..reference import states
from ..reference.arrays import Floats

_DELIMITERS = ",;\t|"
_MISSING = ("nan", "n/a", "#n/a", "na", "null")

_ID = r"(?:id|identifier|no|nr|num|number|code)?"
_PERSON = r"(?:patient|subject|participant|person|pat|pt|subj)"
_HEADINGS = {
    "file": (
        r"files?(?:name|path)?",
        r"(?:audio|sound|wav|recording)(?:file(?:name)?|path)",
        "path|fname",
        r"(?:record(?:ing)?|audio|wav)(?:name)?",
    ),
    "patient": (
        rf"{_PERSON}s?{_ID}|(?:id|no|nr)(?:of)?{_PERSON}|pid",
        rf"{_PERSON}name|(?:case|child|volunteer){_ID}|mrn",
    ),
    "kind": ("kind|(?:sound|recording)kind|kindof(?:sound|recording)",),
    "quality": ("(?:signal|sound|audio|recording)?quality",),
    "noise": ("nois[ey](?:intervals|spans|stretches|segments)?",),
    "murmur": ("(?:has|heart)?murmurs?(?:present|label|status)?",),
    "systolic_timing": ("systolic(?:murmur)?timing",),
    "diastolic_timing": ("diastolic(?:murmur)?timing",),
    "grade": ("(?:systolic)?(?:murmur)?grad(?:e|ing)",),
    "diagnosis": ("diagnos[ie]s",),
    "label": ("labels?",),
    "wheezes": ("wheezes?",),
    "crackles": ("crackles?",),
    "valves": ("valves?",),
    "age": ("age",),
    "site": ("(?:auscultation)?site",),
}
"""How people write each column's name, the surest first, without spaces, marks or a unit."""

_STATES = {
    states.UNKNOWN: r"unknown|un(?:annotated|labell?ed)|none|nois[ey]|artefact|artifact|n",
    states.S1: r"s1|(?:first|1st)(?:heart)?sound|fhs|lub",
    states.SYSTOLE: r"sys(?:t|tole|tolic)?(?:interval|period|phase)?",
    states.S2: r"s2|(?:second|2nd)(?:heart)?sound|shs|dub",
    states.DIASTOLE: r"dia(?:s|st|stole|stolic)?(?:interval|period|phase)?",
}
"""How people name each state, without spaces or marks."""


def read_labels(path: Path) -> list[dict[str, str]]:
    """The rows of a `recordings.csv`, by the manual's names for its columns."""
    table = read_table(path, "file", _manual_names)
    columns = list(table[0]) if table else []
    if "patient" not in columns:
        for column in columns:
            if difflib.get_close_matches(_letters(column), ("patient", "patientid"), cutoff=0.8):
                raise StethosError(
                    f"{path}: has no column 'patient', but has {column!r};"
                    " rename that, or else each file would count as a patient of its own"
                )
    return table


def _letters(heading: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", unicodedata.normalize("NFKC", heading))


def _as_written(cells: Sequence[str]) -> list[str]:
    return [" ".join(cell.lower().split()) for cell in cells]


def _manual_names(cells: Sequence[str]) -> list[str]:
    """Two columns that are as likely to mean the same get the same name, which is then refused."""
    columns = _as_written(cells)
    letters = [_letters(column) for column in columns]
    for name, spellings in _HEADINGS.items():
        for spelling in () if name in columns else spellings:
            if found := [n for n, text in enumerate(letters) if re.fullmatch(spelling, text)]:
                columns = [name if n in found else column for n, column in enumerate(columns)]
                break
    return columns


def read_table(
    path: Path, key: str, names: Callable[[Sequence[str]], list[str]] = _as_written
) -> list[dict[str, str]]:
    """The rows below the line that names the column `key`, by lower-case column name.

    Cells are trimmed, and one that reads `nan` or `N/A` is empty.
    """
    text = read_text(path)
    readings = []
    for delimiter in _DELIMITERS:
        rows = _rows(path, text, delimiter)
        for number, row in enumerate(rows):
            if key in (columns := names(row)):
                readings.append((columns, rows[number + 1 :]))
                if sum(map(bool, columns)) > 1:  # A single word may be a title.
                    break
    if not readings:
        raise StethosError(f"{path}: has no column {key!r}")
    columns, body = max(readings, key=lambda reading: sum(map(bool, reading[0])))
    if twice := [name for name in columns if name and columns.count(name) > 1]:
        raise StethosError(f"{path}: has two columns named {twice[0]!r}")
    table = []
    for cells in body:
        if any(cells[len(columns) :]):
            raise StethosError(f"{path}: the row of {cells[0]!r} has more cells than the heading")
        row_by_name = dict(zip(columns, cells + [""] * len(columns), strict=False))
        if any(cells) and names([row_by_name[key]]) != [key] and not cells[0].startswith("#"):
            table.append(row_by_name)
    return table


def _rows(path: Path, text: str, delimiter: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise StethosError(f"{path}: not a table: {error}") from error
    return [[_tidied(cell) for cell in row] for row in rows]


def _tidied(cell: str) -> str:
    cell = re.sub("[\u200b\ufeff]", "", cell).strip()
    return "" if cell.lower() in _MISSING else cell


def read_states(path: Path) -> Floats:
    """Rows of (start s, end s, state) in time order. Headings above them are passed over.

    A state is a number or a name. Audacity puts a row of frequencies, which starts with a
    backslash, below a label that was made in a spectrogram.
    """
    rows: list[tuple[float, float, float]] = []
    heading = None
    for number, line in enumerate(read_text(path).splitlines(), 1):
        cells = _state_cells(line)
        if not cells or cells[0].startswith(("#", "\\")):
            continue
        complaint = (
            f"{path}: line {number} is not a start, an end and a state, which is from 0 to 4 or one"
            f" of S1, systole, S2, diastole and unknown: {line!r}"
        )
        if not rows and _is_heading(line):
            heading = heading or complaint
            continue
        try:
            start, end = (float(cell.replace(",", ".")) for cell in cells[:2])
        except ValueError as error:
            raise StethosError(complaint) from error
        if (state := _state(" ".join(cells[2:]))) is None or not math.isfinite(start + end):
            raise StethosError(complaint)
        rows.append((start, end, state))
    if heading and not rows:
        raise StethosError(heading)
    return np.array(sorted(rows)).reshape(-1, 3)


def _is_heading(line: str) -> bool:
    """Whether a line has words, and is not a row with a mistake in it.

    Such a row starts with two times, ends with a state after a time, or has its state first.
    Its commas may be decimal or not, so it is read in both ways.
    """
    for cells in (_state_cells(line), re.findall(r'[^\s,;|"]+', line) or [""]):
        numbers = [bool(re.fullmatch(r"[-+]?[\d.,]+(?:e[-+]?\d+)?", cell)) for cell in cells]
        starts, ends = (_state(cells[at]) is not None for at in (0, -1))
        if numbers[:2] == [True, True] or (ends and any(numbers)) or (starts and sum(numbers) > 1):
            return False
    return bool(re.search(r"[^\W\d_]{2}", line))


def _state(text: str) -> int | None:
    if re.fullmatch(r"[0-4](?:[.,]0*)?(?:e\+?0+)?", text, re.IGNORECASE):
        return int(text[0])
    name = re.sub(r"[\W_]", "", text.lower())
    return next((state for state, names in _STATES.items() if re.fullmatch(names, name)), None)


def _state_cells(line: str) -> list[str]:
    """Commas part the cells only if nothing else does, since they may be decimal."""
    text = unicodedata.normalize("NFKC", _tidied(line))
    cells = [cell.strip(",") for cell in re.split(r'[\s;|"]+', text) if cell.strip(",")]
    if len(cells) == 1 or (cells and re.search(r",.*,|\..*,", cells[0])):
        return [*cells[0].split(","), *cells[1:]]
    return cells
