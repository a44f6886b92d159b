"""Where the C library's files lie. No two share a name, so a name is enough to find one."""

import re
from functools import cache
from pathlib import Path

from ... import c_kernels

KERNELS = Path(c_kernels.__file__).parent
_ARDUINO_PRIVATE = "src/stethos/"

_REUSES_NAMES = re.compile(
    r"include/stethos/(models|plugins|tables)/|src/plugins/|src/tables/(?!\w+_tables)"
)
"""Files that may share a name with the library's: fitted models, plug-ins and 0.1.0's tables."""


@cache
def library_headers() -> dict[str, str]:
    """The path of each of the library's headers under `include/`, by the file's name."""
    return {p.name: p.relative_to(KERNELS).as_posix() for p in KERNELS.glob("include/**/*.h")}


@cache
def library_sources() -> dict[str, str]:
    """The path of each of the library's `.c` files, by the file's name."""
    return {path.name: path.relative_to(KERNELS).as_posix() for path in KERNELS.glob("src/**/*.c")}


def header_of(name: str) -> str:
    """How C includes the library's header `name`: `stethos/dc.h`, or one under `internal/`."""
    return library_headers()[f"{name}.h"].removeprefix("include/")


def arduino_path(path: str) -> str:
    """Where an Arduino library keeps `path`. Only the public header may be at the top of `src/`."""
    if path.startswith("include/"):
        return f"src/{path.removeprefix('include/')}"
    return f"{_ARDUINO_PRIVATE}{path}"


def place(root: Path, path: str) -> Path:
    """Where the folder `root`, in its own layout, would have the file or folder `path`."""
    return root / (arduino_path(path) if _is_arduino(root) else path)


def sources_under(root: Path) -> list[str]:
    """All that a build of the library under `root` compiles, by its path in the default layout."""
    found = (p.relative_to(root).as_posix() for p in (root / "src").rglob("[!.]*.[csS]"))
    paths = (_default_path(root, path) for path in found)
    return [path for path in paths if not path.startswith("runner/")]


def _default_path(root: Path, path: str) -> str:
    """The inverse of `place`."""
    if not _is_arduino(root):
        return path
    if path.startswith((arduino_path("src/"), arduino_path("runner/"))):
        return path.removeprefix(_ARDUINO_PRIVATE)
    return f"include/{path.removeprefix('src/')}"


def _is_arduino(root: Path) -> bool:
    return (root / arduino_path("src")).is_dir()


def files_under(root: Path) -> dict[str, str]:
    """For each of the library's files that `root` holds: its path there, by the file's name.

    A copy or an export of an earlier release keeps its files in other folders than today's.
    """
    found = {}
    for path in sorted([*root.glob("include/**/*.h"), *root.glob("src/**/*.[ch]")]):
        inside = _default_path(root, path.relative_to(root).as_posix())
        if not _REUSES_NAMES.match(inside):
            found[path.name] = inside
    return found
