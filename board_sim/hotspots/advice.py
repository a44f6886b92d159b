"""Says in words what is worth changing: the lines that call costly routines of a library."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from .source_lines import Line
from .stacks import Place, Stacks
from .views import NO_LINE

LEAST_SHARE = 0.01
"""A line is worth a word if such calls take this share of all cycles."""

_MOST_NAMES = 3


class _Rule(NamedTuple):
    kind: str
    routines: str
    finding: str
    remedy: str


_RULES = (
    _Rule(
        "console",
        r"_*v?f?i?printf|_?puts(_r)?|putchar|fwrite|_write",
        "prints while it processes audio",
        "Print from outside this function, or less often.",
    ),
    _Rule(
        "heap",
        r"_?(malloc|calloc|realloc|free)(_r)?|operator (new|delete)(\[\])?",
        "uses the heap while it processes audio",
        "Allocate once at the start, and keep the buffer between calls.",
    ),
    _Rule(
        "double",
        r"__aeabi_(c?d\w+|u?[ilf]2d)|__(?!aeabi)[a-z]*df[a-z]*\d?",
        "computes with doubles, which this core does in software",
        "Use float: write constants as 0.5f, and call sinf and sqrtf in place of sin and sqrt.",
    ),
    _Rule(
        "division_64",
        r"__aeabi_u?ldivmod|__u?(div|mod|divmod)di[34]",
        "divides 64-bit integers, which this core does in software",
        "Divide in 32 bits, shift, or multiply by a reciprocal that is worked out once.",
    ),
    _Rule(
        "float",
        r"__aeabi_(c?f\w+|u?[il]2f)|__(?!aeabi)[a-z]*sf[a-z]*\d?",
        "computes with floats in software",
        "Use fixed point, or a core with a floating-point unit and the flags that turn it on.",
    ),
    _Rule(
        "division_32",
        r"__aeabi_u?idiv(mod)?|__u?(div|mod|divmod)si[34]",
        "divides integers, which this core does in software",
        "Use a power of two, wrap an index by comparing it, or multiply by a reciprocal.",
    ),
)
_FLOAT_MATH = re.compile(r"(a?(sin|cos|tan)h?|atan2|exp2?|expm1|log(2|10|1p)?|pow|cbrt|hypot)f")
_INSIDE_THE_LIBRARY = (
    "This C library uses them inside its float functions, and newlib does not. Profile with your"
    " firmware's own compiler, or use a table."
)


@dataclass(frozen=True)
class Advice:
    """One line that is worth changing."""

    kind: str
    """`double`, `float`, `division_64`, `division_32`, `heap` or `console`."""
    function: str
    """The function that makes the costly calls."""
    file: str
    """The source file that makes them."""
    line: int
    """The line that makes them, or 0 if the code has no debug information."""
    cycles_per_second: int
    """The modelled cycles of those calls."""
    message: str
    """What was found and what to do about it, in sentences."""


def advise(stacks: Stacks) -> tuple[Advice, ...]:
    """The costliest come first."""
    found: dict[tuple[_Rule, str, Line], Counter[str]] = defaultdict(Counter)
    for place, cycles in stacks.cycles.items():
        if match := _first_match(place):
            rule, depth = match
            caller, callee = place.functions[depth - 1 : depth + 1]
            found[rule, caller, place.line or NO_LINE][callee] += cycles
    total = sum(stacks.cycles.values())
    advice = [
        _advice(*key, callees, total)
        for key, callees in found.items()
        if callees.total() > LEAST_SHARE * total
    ]
    return tuple(sorted(advice, key=lambda each: -each.cycles_per_second))


def _first_match(place: Place) -> tuple[_Rule, int] | None:
    """The rule of the outermost costly routine, and the depth at which the library is entered."""
    for depth, name in enumerate(place.functions[1:], 1):
        for rule in _RULES:
            if re.fullmatch(rule.routines, name):
                return rule, min(depth, len(place.functions) - place.library_depth)
    return None


def _advice(rule: _Rule, function: str, line: Line, callees: Counter[str], total: int) -> Advice:
    names = [name for name, _ in callees.most_common(_MOST_NAMES)]
    is_the_librarys = rule.kind == "double" and all(map(_FLOAT_MATH.fullmatch, names))
    where = f"{line.file}:{line.number}, in {function}," if line.number else function
    message = (
        f"{where} {rule.finding}. Its calls of {', '.join(names)} take"
        f" {callees.total() / total:.0%} of all cycles."
        f" {_INSIDE_THE_LIBRARY if is_the_librarys else rule.remedy}"
    )
    return Advice(rule.kind, function, *line, callees.total(), message)
