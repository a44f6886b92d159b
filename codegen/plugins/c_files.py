"""The C of users' own stages, at the paths that it has in a build and in an export."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import read_text
from ..library.layout import KERNELS, header_of, library_sources
from ..pipelines.stage import Stage
from .clashes import OwnNames

_QUOTED = re.compile(r'^[ \t]*#[ \t]*include[ \t]*"([^"]+)"', re.MULTILINE)


def headers_of(stage: Stage) -> list[str]:
    """How C includes the stage's `source` and then its `headers`."""
    if not stage.source:
        raise StethosError(f"stage {stage.name} is a draft: it has only its float function")
    if stage.generated:
        return [path.removeprefix("include/") for path in stage.generated if path.endswith(".h")]
    found = []
    for name in (stage.source, *stage.headers):
        if own := _own_header(stage, name):
            found.append(_path(own).removeprefix("include/"))
            continue
        try:
            found.append(header_of(name))
        except KeyError:
            where = f"in {stage.folder} or " if stage.folder else ""
            hint = "" if stage.folder else "; for your own, give the stage its folder="
            raise StethosError(
                f"stage {stage.name}: there is no {name}.h {where}in the library{hint}"
            ) from None
    return found


def origins(stages: Iterable[Stage]) -> dict[str, Path]:
    """The users' files by their paths in a build.

    Those are each stage's headers, the files beside them that they include, and the source of each
    header's name. A source with no such header comes too, unless it has a `main` or is included.
    """
    found: dict[str, Path] = {}
    for stage in stages:
        if stage.folder is None:
            continue
        pending = [_own_header(stage, name) for name in (stage.source, *stage.headers)]
        pending += _helpers(Path(stage.folder).resolve())
        while pending:
            if (file := pending.pop()) is None or found.get(_path(file)) == file:
                continue
            if (other := found.setdefault(_path(file), file)) != file:
                raise StethosError(f"stage {stage.name}: {file} and {other} have the same name")
            pending += [_beside(file, name) for name in _QUOTED.findall(read_text(file))]
            pending.append(_beside(file, f"{file.stem}.c"))
    return found


def own_sources(stages: Collection[Stage]) -> dict[str, str]:
    """The generated C, and the text of `origins`. Only the paths in its includes and a few of its
    names change, so lines keep their numbers."""
    generated = {path: text for stage in stages for path, text in stage.generated.items()}
    names = own_names(stages)
    return generated | {path: names.spelled(_relocated(f)) for path, f in origins(stages).items()}


def own_names(stages: Collection[Stage]) -> OwnNames:
    return OwnNames({path: read_text(file) for path, file in origins(stages).items()})


def _helpers(folder: Path) -> list[Path]:
    texts = {file: read_text(file) for file in folder.glob("[!.]*.[ch]")}
    included = {name for text in texts.values() for name in _QUOTED.findall(text)}
    return [
        file
        for file, text in sorted(texts.items())
        if file.with_suffix(".h") not in texts
        and file.name not in included
        and not re.search(r"\bmain\s*\(", text)
    ]


def _own_header(stage: Stage, name: str) -> Path | None:
    return None if stage.folder is None else _beside(Path(stage.folder, "_"), f"{name}.h")


def _beside(file: Path, name: str) -> Path | None:
    other = file.parent / name
    return other.resolve() if other.is_file() else None


def _path(file: Path) -> str:
    """A name that the library has is changed, since build systems need names to differ."""
    stem = file.stem + "_plugin" * (f"{file.stem}.c" in library_sources())
    folder = "src" if file.suffix == ".c" else "include/stethos"
    return f"{folder}/plugins/{stem}{file.suffix if file.suffix == '.c' else '.h'}"


def _relocated(file: Path) -> str:
    def moved(include: re.Match[str]) -> str:
        name = include[1]
        if other := _beside(file, name):
            if other.suffix == ".c":
                raise StethosError(f"{file}: includes {name}; give that file a header instead")
            name = _path(other).removeprefix("include/")
        elif file.suffix == ".c" and (KERNELS / "src" / name).is_file():
            name = f"../{name}"
        return f'#include "{name}"'

    return _QUOTED.sub(moved, read_text(file))
