"""The library as Arduino and PlatformIO take it, with only `src/` on the include path."""

import posixpath
import re
from collections.abc import Mapping

from ...library.gathering import INCLUDE, Files, locate
from ...library.layout import arduino_path


def arduino_files(files: Mapping[str, str]) -> Files:
    """The library and the runner of `files`, which are in the default layout."""
    return {
        arduino_path(path): _with_relative_includes(files, path)
        for path in files
        if re.match(r"include/|src/|runner/[^/]+$", path)
    }


def _with_relative_includes(files: Mapping[str, str], path: str) -> str:
    """Private headers are no longer on the include path, so they are named from the includer."""

    def rewrite(found: re.Match[str]) -> str:
        header = locate(found[1], path, files.__contains__)
        if header is None or header.startswith("include/"):
            return found[0]
        relative = posixpath.relpath(f"/{header}", f"/{posixpath.dirname(path)}")
        return f'#include "{relative}"\n'

    return INCLUDE.sub(rewrite, files[path])
