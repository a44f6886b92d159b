"""Keeps the private names of an export's own files apart from the names of users' stages."""

import re
from collections.abc import Collection, Iterable, Mapping

from ..export.packaging.c_names import file_scope_names, renamed
from ..pipelines.stage import Stage
from .c_files import own_sources

_PRIVATE = re.compile(r"(?!include/|runner/).*\.(c|h|ino)")
_FIXED = re.compile(r"stethos_\w*|main|setup|loop", re.IGNORECASE)


def without_clashes(files: Mapping[str, str], stages: Collection[Stage]) -> dict[str, str]:
    """`files`, with a prefix on each private name that a header of `stages` declares too."""
    headers = [text for path, text in own_sources(stages).items() if path.endswith(".h")]
    if not headers:
        return dict(files)
    private = {path: text for path, text in files.items() if _PRIVATE.fullmatch(path)}
    clashes = _declared_in(headers) & _declared_in(private.values())
    names = {
        name: f"{'STETHOS_KIT' if name.isupper() else 'stethos_kit'}_{name}" for name in clashes
    }

    def apart(text: str) -> str:
        """These files name a user's type only in a handler's pointer to its records."""
        text = renamed(text, names)
        return re.sub(r"\bconst (?:stethos_kit|STETHOS_KIT)_(\w+ \*records)\b", r"const \1", text)

    return dict(files) | {path: apart(text) for path, text in private.items()}


def _declared_in(texts: Iterable[str]) -> set[str]:
    return {name for text in texts for name in file_scope_names(text) if not _FIXED.fullmatch(name)}
