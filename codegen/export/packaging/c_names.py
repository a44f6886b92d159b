"""Renames what C files keep to themselves, so that they can be compiled as one file.

This is no full C parser. It reads both sides of every `#if`, and does not see a name that only
`##` makes.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, pairwise
from pathlib import PurePosixPath

_TOKEN = re.compile(
    r"""(?P<skipped> /\*.*?\*/ | //[^\n]* | \\\n | ^[ \t]*\#[ \t]*(?:include|error|pragma)[^\n]* )
    | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*' | \d[\w.]* | \w+ | -> | \n | \S""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_RESERVED = re.compile(
    r"_[_A-Z]\w*|u?int(\d+|ptr|max|_fast\d+|_least\d+)_t|size_t|ptrdiff_t|bool|char|const|double"
    r"|enum|float|inline|int|long|restrict|short|signed|static|struct|typedef|union|unsigned|void"
    r"|volatile"
)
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


class _File:
    """`own` are the macros, types, enumerators and static things that the file defines. A type that
    it only uses may be among them, which does no harm."""

    def __init__(self, text: str) -> None:
        self.text = text
        code, directives = _split(text)
        tree = _nest(code)
        macros = {line[2].text for line in directives if len(line) > 2 and line[1].text == "define"}
        self.own = {n for n in macros | set(_defined(tree)) if not _RESERVED.fullmatch(n)}
        members = set(_members(tree))
        self.tokens = [
            token
            for line in (code, *directives)
            for before, token in pairwise([_Token("", 0), *line])
            if before.text not in (".", "->") and token not in members
        ]
        self.words = {token.text for line in (code, *directives) for token in line}

    def renamed(self, names: Mapping[str, str]) -> str:
        pieces, done = [], 0
        for token in sorted((t for t in self.tokens if t.text in names), key=lambda t: t.start):
            pieces += [self.text[done : token.start], names[token.text]]
            done = token.start + len(token.text)
        return "".join([*pieces, self.text[done:]])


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


def file_scope_names(text: str) -> set[str]:
    """All that a file declares outside its functions, and the types that it does so with."""
    words = {token.text for token in _declared(_nest(_split(text)[0]))}
    return _File(text).own | {w for w in words if not _RESERVED.fullmatch(w) and w != "extern"}


def renamed(text: str, names: Mapping[str, str]) -> str:
    """`text` with new `names`, except where they are those of members."""
    return _File(text).renamed(names)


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


def _declared(items: _Items) -> Iterator[_Token]:
    """The words of declarations, outside their parameters, sizes, bodies and initial values."""
    is_value = False
    for item in items:
        is_value = item.text == "=" or (is_value and item.text not in (",", ";"))
        if is_value:
            continue
        if isinstance(item, _Token):
            if item.text.isidentifier():
                yield item
        elif item.text == "(" and item.items and item.items[0].text == "*":
            yield from _declared(item.items)


def _defined(items: _Items) -> Iterator[str]:
    start = 0
    for at, item in enumerate(items):
        if isinstance(item, _Group) and (kind := _body_of(items, at)):
            yield items[at - 1].text  # Its tag, or else a reserved word.
            if kind == "enum":
                yield from (token.text for token in _declared(item.items))
        elif item.text == ";" or (item.text == "{" and items[at - 1].text != "="):
            words = [token.text for token in _declared(items[start:at])]
            if "static" in words or "typedef" in words:
                yield from words
            start = at + 1


def _members(items: _Items) -> Iterator[_Token]:
    """Where the members of structs and unions are declared. Their names are a space apart."""
    for at, item in enumerate(items):
        if isinstance(item, _Group):
            if _body_of(items, at) in ("struct", "union"):
                yield from _declarators(item.items)
            yield from _members(item.items)


def _declarators(items: _Items) -> Iterator[_Token]:
    """The last word of each declaration, which is what it declares, unless it is an attribute."""
    start = 0
    for at, item in enumerate(items):
        if item.text in (",", ";", ":"):
            words = [
                t for t in _declared(items[start:at]) if not t.text.startswith(("STETHOS_", "__"))
            ]
            yield from words[-1:]
            start = at + 1
