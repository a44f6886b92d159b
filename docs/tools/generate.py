"""Writes all that the manual takes from the code and from the stored figures."""

from pathlib import Path

from boards import boards_page
from commands import commands_page
from figures import with_figures
from formats import formats_page
from results import results_page
from signatures import c_page, python_page
from stage_graph import draw

from stethos.common.files import write_files

ROOT = Path(__file__).parents[2]


def generated() -> dict[str, str]:
    """The text of each file, by its path from the root of the repository."""
    with_tables = ("README.md", "docs/accuracy.md")
    return {name: with_figures((ROOT / name).read_text("utf-8")) for name in with_tables} | {
        "docs/reference/boards.md": boards_page(),
        "docs/reference/c.md": c_page(),
        "docs/reference/commands.md": commands_page(),
        "docs/reference/formats.md": formats_page(),
        "docs/reference/json.md": results_page(),
        "docs/reference/python.md": python_page(),
        "docs/stages.svg": draw(),
    }


if __name__ == "__main__":
    write_files(ROOT, generated())
