"""Measures every table of docs/reference/benchmarks.md, and prints them."""

import argparse
import re
from pathlib import Path

from comparison import compare
from exit_status import exit_with
from host import host_tables
from kernels import KERNELS
from markdown_tables import show
from networks import network_table
from pipeline import add_recording_argument, board_tables, method_tables, pipeline_tables, recording
from program import BENCH_CORES, installed_compilers
from run import kernel_tables
from silicon import silicon_tables

from stethos import StethosError
from stethos.common.files import write_files

PAGE = Path(__file__).parents[1] / "docs/reference/benchmarks.md"


def with_tables(page: str, tables: dict[str, str]) -> str:
    """`page` with each of `tables` in place of the first table under the heading of its name."""
    for title, text in tables.items():
        found = re.search(rf"^#+ {re.escape(title)}\n(?:(?![|#]).*\n)*((?:\|.*\n)+)", page, re.M)
        if found is None:
            raise StethosError(f"{PAGE}: no table under a heading {title!r}")
        page = f"{page[: found.start(1)]}{text}\n{page[found.end(1) :]}"
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_recording_argument(parser)
    parser.add_argument("--network", type=Path, help="MLPerf Tiny's kws_ref_model.tflite")
    parser.add_argument("--write", action="store_true", help="also put them in the page")
    options = parser.parse_args()
    samples, compilers = recording(options.file), installed_compilers()
    tables = host_tables(samples)  # First, before our own work has raised the load.
    tables |= kernel_tables(list(compare(KERNELS, BENCH_CORES, compilers)))
    tables |= pipeline_tables(samples)[0] | board_tables(samples) | method_tables(samples)
    tables |= silicon_tables(compilers)
    tables |= network_table(options.network)[0] if options.network else {}
    show(tables)
    if options.write:
        write_files(PAGE.parent, {PAGE.name: with_tables(PAGE.read_text("utf-8"), tables)})


if __name__ == "__main__":
    exit_with(main)
