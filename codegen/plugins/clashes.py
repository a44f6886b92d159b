"""Keeps the names in a user's C apart from our private ones, so that a user may choose any.

Firmware uses a plug-in's names, so it is our name that changes if the two are the same. There are
two exceptions, in which the copies of the user's files get `plugin_` before the name. One is a name
with our prefix, which the whole library and the simulator rely on. The other is a macro that would
replace one of our members or local variables.
"""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import read_text
from ..library.c_names import declarations, renamed
from ..library.layout import KERNELS

_KIT = Path(__file__).parents[1] / "export" / "kit"
_PREFIXED = re.compile(r"(stethos|harness)_\w*", re.IGNORECASE)
_PUBLIC_HEADER = re.compile(r"include/(stethos/(models/)?)?\w+\.h|runner/runner\.h")
_KIT_FILE = re.compile(r"(?!include/|runner/[^/]+$).*\.(c|h|ino|ld)")
_GIVEN = re.compile(r"main|setup|loop|memcpy|__\w+")
"""What the kit defines under the names that the compiler or Arduino has for it."""

_NOT_NAMES = re.compile(r'/\*.*?\*/|""".*?"""|^ *#( |if|elif|error)[^\n]*', re.S | re.M)
"""Comments, and the lines that test a switch such as STETHOS_CHECKED, which users may define."""


class OwnNames:
    """The names in the users' `files`. `shared` are those that other files can see."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self._changed: set[str] = set()
        self.shared: set[str] = set()
        self._all: set[str] = set()
        for path, text in files.items():
            for each in declarations(text):
                is_shared = path.endswith(".h") or each.is_external
                if is_shared and _must_change(each.name, each.kind):
                    self._changed.add(each.name)
                elif is_shared:
                    self.shared.add(each.name)
                self._all.add(each.name)

    def __contains__(self, name: object) -> bool:
        """Whether a symbol of this name is a user's."""
        return name in self._all and not _must_change(str(name), "definition")

    def spelled(self, code: str) -> str:
        """A user's file, statement or name, as it stands in a build."""
        own = {
            each.name
            for each in declarations(code)
            if _PREFIXED.fullmatch(each.name) and _must_change(each.name, each.kind)
        }
        names = {name: self.unused(f"plugin_{name}") for name in self._changed | own}
        return renamed(code, names, members=True)

    def unused(self, name: str) -> str:
        """`name`, or a longer one if the users' files have it."""
        return self.unused(f"{name}_") if name in self._all else name

    def unused_word(self, word: str) -> str:
        """`word`, or a longer one, which is not inside any name of the users' files."""
        is_used = any(word in name.lower() for name in self._all)
        return self.unused_word(f"{word}x") if is_used else word

    def kit_apart(self, kit: Mapping[str, str]) -> dict[str, str]:
        """The files of `kit`, with a prefix on each of their private names that is `shared`."""
        private = {path: text for path, text in kit.items() if _KIT_FILE.fullmatch(path)}
        if not self.shared:
            return dict(kit)
        names = {
            name: self.unused(f"{'STETHOS_KIT' if name.isupper() else 'stethos_kit'}_{name}")
            for name in self.shared & {e.name for t in private.values() for e in declarations(t)}
            if not (_PREFIXED.fullmatch(name) or _GIVEN.fullmatch(name))
        }
        return dict(kit) | {path: renamed(text, names) for path, text in private.items()}


def check_public_names(files: Mapping[str, str]) -> None:
    """Refuses a user's definition of a name that a public header among `files` declares."""
    own = [path for path in files if "/plugins/" in path]
    defined = {e.name: p for p in own for e in declarations(files[p]) if e.kind != "declaration"}
    for header in filter(_PUBLIC_HEADER.fullmatch, files if defined else ()):
        for each in declarations(files[header]):
            if each.name in defined:
                raise StethosError(
                    f"{defined[each.name]}: defines {each.name}, which is a public name of"
                    f" {header.removeprefix('include/')}; give yours another name"
                )


def _must_change(name: str, kind: str) -> bool:
    if _PREFIXED.fullmatch(name):
        return kind != "declaration" and name in _our_words() and not _is_public(name)
    word = {"macro": name, "macro with parameters": f"{name}("}.get(kind)
    return word is not None and not name.isupper() and word in _our_words()


def _is_public(name: str) -> bool:
    return name in _public_names() or name.lower().startswith("stethos_pipeline")


@cache
def _public_names() -> frozenset[str]:
    paths = *KERNELS.glob("include/stethos/*.h"), *_KIT.glob("include/*"), _KIT / "runner/runner.h"
    texts = (re.sub(r"\{[{%].*?[%}]\}", "", read_text(path)) for path in paths)
    return frozenset(each.name for text in texts for each in declarations(text))


@cache
def _our_words() -> frozenset[str]:
    """Those of our C, and of the Python that writes C. One that is called also stands as `f(`."""
    words = set()
    for folder in ("c_kernels", "codegen", "board_sim"):
        for path in (KERNELS.parent / folder).rglob("*"):
            if path.suffix in (".c", ".h", ".ld", ".jinja", ".py"):
                words.update(re.findall(r"[A-Za-z_]\w*\(?", _NOT_NAMES.sub("", read_text(path))))
    return frozenset(words | {word.removesuffix("(") for word in words})
