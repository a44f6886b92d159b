"""Gathers the C files that a pipeline needs, by following their includes.

They come from under a root: the shipped library, a copy of it, or an exported folder.
"""

import posixpath
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import read_text
from ..models.model_c import model_files
from ..pipelines.pipeline import Pipeline
from ..pipelines.pipeline_c import pipeline_files, stage_constant
from ..plugins.c_files import own_sources
from ..plugins.clashes import check_public_names
from .layout import KERNELS, files_under, library_headers, library_sources, place, sources_under

INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*["<]([^">]+)[">].*\n?', re.MULTILINE)

_EXPORT_ONLY = re.compile(
    r"src/(pipeline|stethos|self_test|checksum|listening|(models|plugins|tables)/.*)\.c"
)

Files = dict[str, str]
"""Text by path from the root, such as `src/dc.c`."""


def pipeline_sources(pipeline: Pipeline, root: Path = KERNELS) -> Files:
    """Everything that `pipeline` compiles from: its wiring, its models and kernels under `root`."""
    wiring = pipeline_files(pipeline)
    if _is_wired(pipeline, root):
        wiring = {path: read_text(place(root, path)) for path in wiring}
    return with_kernels(wiring | model_sources(pipeline, root), root)


def model_sources(pipeline: Pipeline, root: Path = KERNELS) -> Files:
    """The C of the pipeline's models, and of the user's own stages.

    An exported folder's copy comes first, edits and all.
    """
    files = own_sources(pipeline.own)
    for slot in pipeline.slots:
        held = slot.held
        files |= held.files if held else model_files(slot.name, pipeline.models.get(slot).fixed)
    for path in files if root != KERNELS else ():
        as_in_0_1_0 = path.replace("_model.c", ".c")
        if own := next(filter(Path.is_file, (place(root, p) for p in (path, as_in_0_1_0))), None):
            files[path] = read_text(own)
    return files


def _is_wired(pipeline: Pipeline, root: Path) -> bool:
    """Whether `root` has its own wiring for the same stages in the same order."""
    header = place(root, f"include/stethos/{pipeline.name}.h")
    if not header.is_file():
        return False
    listed = re.findall(rf"^\s*(STETHOS_{pipeline.name.upper()}_\w+),", read_text(header), re.M)
    return listed == [stage_constant(pipeline, stage) for stage in pipeline.stages]


def with_kernels(own: Mapping[str, str], root: Path = KERNELS) -> Files:
    """`own`, the sources that a user has added under `root`, and the files there that they reach.

    A header brings the source of its name, from whichever folder under `src/` holds it.
    """
    if not (root / "src").is_dir():
        cause = "it has no src folder" if root.exists() else "no such folder"
        raise StethosError(f"{root}: not an export or a copy of the C library: {cause}")
    files = _added(root) | dict(own)
    pending, held = list(files), files_under(root)

    def moved(path: str) -> str | None:
        """Where an earlier release's `root` has the header that the library now has at `path`."""
        name = posixpath.basename(path)
        return held.get(name) if path == library_headers().get(name) else None

    def exists(path: str) -> bool:
        return path in files or place(root, path).is_file() or moved(path) is not None

    def text_of(path: str) -> str:
        if not place(root, path).is_file() and (earlier := moved(path)):
            return f'#include "{earlier.removeprefix("include/")}"\n'
        return read_text(place(root, path))

    while pending:
        includer = pending.pop()
        for name in INCLUDE.findall(files[includer]):
            if (header := locate(name, includer, exists)) is None:
                continue
            twin = re.sub(r"^include/(stethos/)?", "src/", header).removesuffix(".h") + ".c"
            if twin.startswith("src/models/"):
                suffixed = twin.removesuffix(".c") + "_model.c"
                twin = suffixed if exists(suffixed) else twin  # Release 0.1.0 had no suffix.
            elif not exists(twin):
                twin = held.get(posixpath.basename(twin), twin)
            for path in (header, twin):
                if path not in files and exists(path):
                    files[path] = text_of(path)
                    pending.append(path)
    check_public_names(files)
    return dict(sorted(files.items()))


def _added(root: Path) -> Files:
    if root == KERNELS:
        return {}
    return {
        path: read_text(place(root, path))
        for path in sources_under(root)
        if posixpath.basename(path) not in library_sources() and not _EXPORT_ONLY.fullmatch(path)
    }


def locate(name: str, includer: str, exists: Callable[[str], bool]) -> str | None:
    """Where the compiler finds `name`, unless that is outside the root."""
    for folder in (posixpath.dirname(includer), "include", "src"):
        path = posixpath.normpath(posixpath.join(folder, name))
        if not path.startswith(("/", "..")) and exists(path):
            return path
    return None


def included(files: Mapping[str, str], path: str) -> list[str]:
    """`path` and every header of `files` that it may reach, under any `#if`."""
    found = [path]
    for includer in found:
        for name in INCLUDE.findall(files[includer]):
            header = locate(name, includer, files.__contains__)
            if header is not None and header not in found:
                found.append(header)
    return found


def amalgamate(files: Mapping[str, str], paths: Iterable[str]) -> str:
    """The text of `paths` in a row, with each header of `files` pasted where it is first named."""
    seen: set[str] = set()

    def paste(path: str) -> str:
        if path in seen:
            return ""
        seen.add(path)

        def expand(found: re.Match[str]) -> str:
            header = locate(found[1], path, files.__contains__)
            return found[0] if header is None else paste(header)

        return INCLUDE.sub(expand, files[path])

    return "\n".join(filter(None, map(paste, paths)))
