"""Finds the names that C files declare, and changes them where two files would clash.

This is no full C parser. It reads both sides of every `#if`, and does not see a name that only
`##` makes.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, count, pairwise
from pathlib import PurePosixPath
from typing import Literal

_TOKEN = re.compile(
    r"""(?P<skipped> /\*.*?\*/ | //[^\n]* | \\\n | extern\s*"C"(?:\s*\{)?
        | ^[ \t]*\#[ \t]*(?:include|error|pragma)[^\n]* )
    | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*' | \d[\w.]* | \w+ | -> | \n | \S""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_RESERVED = re.compile(
    r"_[_A-Z]\w*|u?int(\d+|ptr|max|_fast\d+|_least\d+)_t|size_t|ptrdiff_t|bool|char|const|double"
    r"|enum|float|inline|int|long|restrict|short|signed|static|struct|typedef|union|unsigned|void"
    r"|volatile"
)
_ATTRIBUTE = re.compile(r"__\w+|STETHOS_ALIGNED")
_STATIC_MACRO = re.compile(r"STATIC_(FOURS|LAYER|SPLIT)")
"""Each of these macros of ours defines a static function, which its first argument names."""

_CLOSING = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class _Token:
    text: str
    start: int


@dataclass
class _Group:
    """What stands between a pair of brackets. `text` is the opening one."""

    text: str
    items: list["_Token | _Group"] = field(default_factory=list)


_Items = list[_Token | _Group]


@dataclass(frozen=True)
class Declared:
    """A name outside any function. It `is_external` if the linker sees it."""

    name: str
    kind: Literal["macro", "macro with parameters", "definition", "declaration"]
    is_external: bool = False


class _File:
    """`own` are the macros, types, enumerators and static things that the file defines."""

    def __init__(self, text: str) -> None:
        self.text = text
        code, directives = _split(text)
        self.own = {each.name for each in declarations(text) if not each.is_external}
        members = set(_members(_nest(code)))
        self.tokens = [
            token
            for line in (code, *directives)
            for before, token in pairwise([_Token("", 0), *line])
            if before.text not in (".", "->") and token not in members
        ]
        self.words = {token.text for line in (code, *directives) for token in line}

    def renamed(self, names: Mapping[str, str]) -> str:
        return _replaced(self.text, self.tokens, names)


def with_unique_names(
    files: Mapping[str, str], units: Mapping[str, Collection[str]], public: Collection[str]
) -> dict[str, str]:
    """`files`, in which a private name that another file uses too begins with its own file's name.

    `units` has, for each `.c` file, itself and all the headers that it reaches. Those that are
    `public` stay as they are.
    """
    parsed = {path: _File(text) for path, text in files.items()}
    users = defaultdict(set)
    for path, file in parsed.items():
        for word in file.words:
            users[word].add(path)
    changes: dict[str, dict[str, str]] = defaultdict(dict)
    for name, scopes in sorted(_scopes(parsed, units, public).items()):
        for scope in scopes:
            if users[name] - scope:
                stem = re.sub(r"\W", "_", PurePosixPath(min(scope)).stem)
                wanted = f"{stem.upper() if name.isupper() else stem}_{name}"
                new = next(n for i in count() if (n := f"{wanted}{i or ''}") not in users)
                users[new] = scope
                for path in scope:
                    changes[path][name] = new
    return {path: file.renamed(changes[path]) for path, file in parsed.items()}


@lru_cache(maxsize=1024)
def declarations(text: str) -> tuple[Declared, ...]:
    """All that a file declares outside its functions."""
    code, directives = _split(text)
    found = [*_macros(directives), *_file_scope(_nest(code))]
    return tuple(each for each in found if not _RESERVED.fullmatch(each.name))


def renamed(text: str, names: Mapping[str, str], members: bool = False) -> str:
    """`text` with new `names`. Those of `members` are a space apart, except to a macro."""
    if not names:
        return text
    code, directives = _split(text)
    return _replaced(text, chain(code, *directives) if members else _File(text).tokens, names)


def _replaced(text: str, tokens: Iterable[_Token], names: Mapping[str, str]) -> str:
    pieces, done = [], 0
    for token in sorted((t for t in tokens if t.text in names), key=lambda t: t.start):
        pieces += [text[done : token.start], names[token.text]]
        done = token.start + len(token.text)
    return "".join([*pieces, text[done:]])


def _scopes(
    parsed: Mapping[str, _File], units: Mapping[str, Collection[str]], public: Collection[str]
) -> dict[str, list[set[str]]]:
    """For each private name, the sets of files within which it means the same."""
    scopes: dict[str, list[set[str]]] = defaultdict(list)
    for unit in units.values():
        private = [path for path in unit if path not in public]
        given = {name for path in unit if path in public for name in parsed[path].own}
        for name in {name for path in private for name in parsed[path].own} - given:
            scope = {path for path in private if name in parsed[path].words}
            joined = scope.union(*(other for other in scopes[name] if other & scope))
            scopes[name] = [*(other for other in scopes[name] if not other & scope), joined]
    return scopes


def _split(text: str) -> tuple[list[_Token], list[list[_Token]]]:
    """The tokens of the code, and those of each preprocessor line."""
    code: list[_Token] = []
    directives: list[list[_Token]] = []
    current = code
    for found in _TOKEN.finditer(text):
        if found[0] == "\n":
            current = code
        elif not found["skipped"]:
            if found[0] == "#" and current is code:
                directives.append(current := [])
            current.append(_Token(found[0], found.start()))
    return code, directives


def _nest(tokens: list[_Token]) -> _Items:
    groups = [_Group("")]
    for token in tokens:
        if token.text in _CLOSING:
            groups[-1].items.append(group := _Group(token.text))
            groups.append(group)
        elif token.text == _CLOSING.get(groups[-1].text):
            groups.pop()
        else:
            groups[-1].items.append(token)
    return groups[0].items


def _body_of(items: _Items, at: int) -> str:
    """`struct`, `union` or `enum` if `items[at]` is the body of one, and else nothing."""
    before = [item.text for item in items[max(at - 2, 0) : at]]
    if items[at].text != "{" or not all(map(str.isidentifier, before[-1:])):
        return ""
    return next((word for word in before if word in ("struct", "union", "enum")), "")


def _macros(directives: list[list[_Token]]) -> Iterator[Declared]:
    for line in directives:
        if len(line) > 2 and line[1].text == "define":
            name = line[2]
            has_parameters = _Token("(", name.start + len(name.text)) in line[3:4]
            yield Declared(name.text, "macro with parameters" if has_parameters else "macro")


def _file_scope(items: _Items) -> Iterator[Declared]:
    start = 0
    for at, item in enumerate(items):
        if isinstance(item, _Group) and _body_of(items, at):
            yield from (Declared(name, "definition") for name in _tags(items[: at + 1][-3:]))
        elif isinstance(item, _Group) and _STATIC_MACRO.fullmatch(items[at - 1].text):
            yield from (Declared(first.text, "definition") for first in item.items[:1])
            start = at + 1
        elif item.text == ";" or (item.text == "{" and items[at - 1].text != "="):
            words = {each.text for each in items[start:at]}
            is_external = not words & {"static", "typedef"}
            for token, is_function in _declarators(items[start:at]):
                is_elsewhere = is_function or ("extern" in words and "=" not in words)
                is_defined = item.text == "{" or not (is_external and is_elsewhere)
                kind: Literal["definition", "declaration"]
                kind = "definition" if is_defined else "declaration"
                yield Declared(token.text, kind, is_external)
            start = at + 1


def _tags(items: _Items) -> Iterator[str]:
    """The tags and enumerators, which belong to the file even if they are inside a struct."""
    for at, item in enumerate(items):
        if isinstance(item, _Group) and (kind := _body_of(items, at)):
            yield items[at - 1].text  # Its tag, or else a reserved word.
            if kind == "enum":
                yield from (token.text for token, _ in _declarators(item.items))
            yield from _tags(item.items)


def _members(items: _Items) -> Iterator[_Token]:
    """Where the members of structs and unions are declared."""
    for at, item in enumerate(items):
        if isinstance(item, _Group):
            if _body_of(items, at) in ("struct", "union"):
                yield from (token for token, _ in _declarators(item.items))
            yield from _members(item.items)


def _declarators(items: _Items) -> Iterator[tuple[_Token, bool]]:
    """Each name that `items` declare, and whether it is a function's.

    It is the last word before any parameters, size or initial value.
    """
    name, is_function, is_settled = None, False, False
    for before, item in pairwise([_Token("", 0), *items, _Token(";", 0)]):
        if item.text in (",", ";"):
            if name:
                yield name, is_function
            name, is_function, is_settled = None, False, False
        elif is_settled or _ATTRIBUTE.fullmatch(item.text):
            continue
        elif isinstance(item, _Token):
            is_settled = item.text in ("=", ":")
            if item.text.isidentifier() and before.text not in ("struct", "union", "enum"):
                name = item
        elif item.text == "(" and item.items and item.items[0].text == "*":
            name, is_function = next(_declarators(item.items), (None, False))
            is_settled = True
        elif item.text != "{" and before == name:
            is_function = item.text == "("
            is_settled = not (is_function and before.text.isupper())  # A macro may come first.
