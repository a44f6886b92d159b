"""Fills the accuracy tables from the stored output of `stethos evaluate`, in docs/figures.

A comment above each table says where its cells come from:

    <!-- from noise.json: Figure | `default` = noise/default | `paper` = noise/paper
    Balanced accuracy = */balanced_accuracy .3f
    Sensitivity, specificity = */sensitivity */specificity .0%
    -->

Its first line gives the file and the columns, and each other line a row. A row has one or more
paths into the JSON and then a format. In a path, `*` stands for the column's text after the `=`.
A figure's interval is added where the file has one. A cell without a figure stays empty, but each
row must have at least one.
"""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from markdown import table

FIGURES = Path(__file__).parents[1] / "figures"
TABLE = re.compile(r"^(<!-- from (\S+): (.*)\n((?:.*\n)*?)-->\n)(?:\n(?:\|.*\n)+)?", re.MULTILINE)


def with_figures(page: str) -> str:
    return TABLE.sub(_filled, page)


def _filled(found: re.Match[str]) -> str:
    comment, file, heading, lines = found.groups()
    stored = json.loads((FIGURES / file).read_text("utf-8"))
    corner, *columns = (cell.partition(" = ") for cell in heading.split(" | "))
    rows = []
    for line in lines.splitlines():
        label, _, source = line.rpartition(" = ")
        *paths, form = source.split()
        cells = [_cell(stored, [p.replace("*", key) for p in paths], form) for *_, key in columns]
        if not any(cells):
            raise LookupError(f"{file} has no figure for the row {label!r}")
        rows.append([label, *cells])
    return f"{comment}\n{table([title for title, *_ in (corner, *columns)], rows)}\n"


def _cell(stored: Any, paths: Sequence[str], form: str) -> str:
    texts = []
    for path in paths:
        if (value := _at(stored, path)) is not None:
            ends = _at(stored, f"{path}_interval") or ()
            interval = " to ".join(format(end, form) for end in ends)
            texts.append(f"{value:{form}} ({interval})" if interval else format(value, form))
    return ", ".join(texts)


def _at(stored: Any, path: str) -> Any:
    for key in path.split("/"):
        stored = stored.get(key) if isinstance(stored, dict) else None
    return stored
