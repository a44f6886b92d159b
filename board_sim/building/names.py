"""The names of symbols as they are written in C and C++."""

import re
from functools import cache

_OPERATOR = re.compile(r"\boperator(\(\)|\[\]|[^\w\s(]+| (new|delete)(\[\])?| \w+)")
_ABI_TAG = re.compile(r"\[abi:\w+\]|(?<=std::)(__1|__cxx11)::")
_CONSTRUCTORS = "_GLOBAL__sub_I_"


def runs_constructors(symbol: str) -> bool:
    """Whether this is the function in which a C++ file constructs its global objects."""
    return symbol.startswith(_CONSTRUCTORS)


@cache
def signature(symbol: str) -> str:
    """A C name, or a C++ name with its parameters. GCC's endings for variants are left out."""
    name = symbol.partition(".")[0]
    if not name.startswith("_Z"):
        return name
    import pycxxfilt

    try:
        return _ABI_TAG.sub("", pycxxfilt.demangle(name) or name)
    except ValueError:
        return name


def source_name(symbol: str) -> str:
    """The name with its namespaces and classes, but without a return type or parameters."""
    return _parts(signature(symbol))[0]


def parameters(symbol: str) -> list[str] | None:
    """The types of a C++ function's parameters. A C name does not tell them."""
    return _parts(signature(symbol))[1]


def without_parameters(signature: str) -> str:
    """The `source_name` in a signature that a linker has printed."""
    return _parts(_ABI_TAG.sub("", signature))[0]


@cache
def _parts(text: str) -> tuple[str, list[str] | None]:
    text = text.replace("(anonymous namespace)::", "")
    outline = _outline(text)
    if not (found := re.search(r"\((_*)\)[ &a-z]*$", outline)):
        return text, None
    is_template = outline[: found.start()].endswith(">")  # Only a template has its return type.
    start = outline.rfind(" ", 0, found.start()) + 1 if is_template else 0
    inside = text[found.start(1) : found.end(1)]
    types = [inside[each.start() : each.end()] for each in re.finditer("[^,]+", _outline(inside))]
    return text[start : found.start()], [each.strip() for each in types]


def _outline(text: str) -> str:
    """`text` with underscores in place of its operators and of all that is inside brackets."""
    depth, letters = 0, []
    for letter in _OPERATOR.sub(lambda found: "_" * len(found[0]), text):
        depth -= letter in ">)"
        letters.append("_" if depth else letter)
        depth += letter in "<("
    return "".join(letters)
