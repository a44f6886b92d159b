"""The library as one source file and one header."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

from ...library.c_names import with_unique_names
from ...library.gathering import INCLUDE, Files, included, locate

FILES = SOURCE, HEADER = "stethos.c", "stethos.h"
RUNNER_SWITCH = "STETHOS_RUNNER"
"""The macro that compiles the vector runner in."""

_GUARD = re.compile(r"\s*(?:/\*(?:(?!\*/).)*\*/\s*|//[^\n]*\s*)*#ifndef (\w+)\n#define \1\n", re.S)
_CONDITIONAL = re.compile(r"^[ \t]*#[ \t]*(if|endif)", re.MULTILINE)
_OPENING = f"""#include "{HEADER}"

/* Clang warns of an inline function that is not used, unless it is in a header. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wunused-function"
#endif
"""


def single_files(files: Mapping[str, str], notice: str) -> Files:
    """The C of `files`, which are in the default layout, with the comment `notice` at the top."""
    library = sorted(path for path in files if re.fullmatch(r"src/.*\.c", path))
    runner = sorted(path for path in files if re.fullmatch(r"runner/\w+\.c", path))
    units = {path: included(files, path) for path in library + runner}
    used = {path: files[path] for unit in units.values() for path in unit}
    public = [path for path in used if path.startswith("include/") or path == "runner/runner.h"]
    pasting = _Pasting(with_unique_names(used, units, public))
    offered = sorted(path for path in public if not re.search("/(internal|models)/", path))
    header = pasting.joined([f"include/{HEADER}", *offered])
    source = [notice, _OPENING, pasting.joined(library)]
    if runner:
        source.append(f"#ifdef {RUNNER_SWITCH}\n{pasting.joined(runner)}#endif\n")
    return {HEADER: f"{notice}\n{header}", SOURCE: "\n".join(source)}


def as_default_layout(files: Mapping[str, str]) -> Files:
    """The two files, runner and all, at the paths from which the default layout is built."""
    return {
        f"src/{SOURCE}": f"#define {RUNNER_SWITCH}\n#line 1\n{files[SOURCE]}",
        f"include/{HEADER}": files[HEADER],
        "runner/runner.h": f'#include "{HEADER}"\n',
    }


class _Pasting:
    """Puts each header in place of its `#include`. One that was last put inside an `#if` may not
    have been compiled, so it is put again, and its guard decides."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self._files = files
        self._certain: set[str] = set()

    def joined(self, paths: Iterable[str]) -> str:
        return "\n".join(filter(None, (self._text(path, (), True) for path in paths)))

    def _text(self, path: str, inside: tuple[str, ...], is_certain: bool) -> str:
        if path in self._certain or path in inside:
            return ""
        text = self._files[path].rstrip("\n") + "\n"
        guards = int(bool(_GUARD.match(text)))
        if is_certain and (guards or not inside):
            self._certain.add(path)

        def expand(found: re.Match[str]) -> str:
            if (header := locate(found[1], path, self._files.__contains__)) is None:
                return found[0]
            words = _CONDITIONAL.findall(text, 0, found.start())
            depth = words.count("if") - words.count("endif")
            return self._text(header, (*inside, path), is_certain and depth == guards)

        return f"/* ---- {PurePosixPath(path).name} ---- */\n{INCLUDE.sub(expand, text)}"
