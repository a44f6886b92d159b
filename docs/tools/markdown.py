"""Pieces of Markdown for the generated pages."""

from collections.abc import Iterable, Sequence

NOTICE = "<!-- Generated from the code by `make generated`. Edit the code, not this page. -->"


def page(title: str, *parts: str) -> str:
    return "\n\n".join([NOTICE, f"# {title}", *filter(None, parts)]) + "\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table, or nothing if there are no rows. A cell may hold bars and several lines."""
    cells = [[" ".join(str(cell).split()).replace("|", r"\|") for cell in row] for row in rows]
    lines = [headings, ["---"] * len(headings), *cells] if cells else []
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def code(language: str, text: str) -> str:
    return f"```{language}\n{text.strip()}\n```"
