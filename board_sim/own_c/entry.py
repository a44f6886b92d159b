"""Finds a user's function by its name, and works out from its prototype how to call it."""

import difflib
import re
from collections.abc import Collection
from contextlib import suppress
from string import digits
from typing import NamedTuple

from ...common.errors import StethosError
from ..building import names
from ..building.image import Image, Symbol
from ..hotspots import dwarf
from ..hotspots.dwarf import Entry
from .samples import SAMPLE_TYPES

WANTED = "void f(const T *in, T *out, size_t n), where T is int16_t, int32_t or float"

_INTEGER, _UNKNOWN = "int", "?"
_CPP_TYPES = {"short": "int16", "int": "int32", "long": "int32", "void": _UNKNOWN, "char": _UNKNOWN}
_FLOAT_ENCODING, _BOOLEAN_ENCODING, _UNSIGNED_ENCODING = 4, 2, 7


class Prototype(NamedTuple):
    """The types of the samples that a function takes and gives, and whether it returns a count.

    All that is only assumed unless it `is_known` from debug information.
    """

    takes: str
    gives: str
    returns_count: bool
    is_known: bool
    has_unsigned_samples: bool


def find_function(name: str, symbols: Collection[str], where: str) -> str:
    """The one symbol that `name` means. A C++ name may leave out its namespaces and parameters."""
    whole = [symbol for symbol in symbols if "." not in symbol]  # GCC's variants take other values.
    wanted = name.replace(" ", "")
    for spellings in (
        lambda symbol: [symbol, names.signature(symbol)],
        lambda symbol: [names.source_name(symbol)],
        lambda symbol: [_bare(symbol)],
    ):
        found = sorted(s for s in whole if wanted in (t.replace(" ", "") for t in spellings(s)))
        if len(found) == 1:
            return found[0]
        if found:
            choices = "; ".join(map(names.signature, found))
            raise StethosError(f"{where}: has several functions {name}; name one of: {choices}")
    alike = difflib.get_close_matches(name, set(map(_bare, whole)), 1)
    hint = f". Did you mean {alike[0]}?" if alike else ""
    raise StethosError(f"{where}: has no function {name}, or it is static or inlined{hint}")


def _bare(symbol: str) -> str:
    return re.sub("<.*>", "", names.source_name(symbol)).rpartition("::")[2]


def prototype_of(image: Image, function: Symbol, sample: str | None) -> Prototype:
    """The debug information or a C++ name tells the types. `sample` stands in where they do not."""
    result, parameters = _declared(image, function)
    if parameters is None:
        parameters = [f"{_UNKNOWN}*", f"{_UNKNOWN}*"]
    has_unsigned_samples = any(each.startswith("uint") for each in parameters[:2])
    parameters = [re.sub("^uint", _INTEGER, each) for each in parameters]
    shape = ["*" if each.endswith("*") else each.rstrip(digits) for each in parameters]
    takes, gives, *_ = [each.removesuffix("*") for each in parameters] + [_UNKNOWN] * 2
    is_right = shape in (["*", "*"], ["*", "*", _INTEGER])
    if not is_right or not {takes, gives} <= {*SAMPLE_TYPES, _UNKNOWN}:
        raise StethosError(
            f"{function.source_name} takes ({', '.join(parameters)}), but an entry must be"
            f" {WANTED}. Write such a function that calls it"
        )
    if sample is not None and takes not in (sample, _UNKNOWN):
        raise StethosError(f"{function.source_name} takes {takes} samples, not --sample {sample}")
    takes = sample or ("int16" if takes == _UNKNOWN else takes)
    gives = takes if gives == _UNKNOWN else gives
    returns_count = (result or "").strip(f"u{digits}") == _INTEGER
    return Prototype(takes, gives, returns_count, result is not None, has_unsigned_samples)


def check_init(image: Image, function: Symbol) -> None:
    if parameters := _declared(image, function)[1]:
        raise StethosError(
            f"{function.source_name} takes ({', '.join(parameters)}), but --init must take nothing"
        )


def _declared(image: Image, function: Symbol) -> tuple[str | None, list[str] | None]:
    """The types of the result and of the parameters, as far as they are known."""
    with suppress(dwarf.DamagedDebugInformation), dwarf.reading():
        for file, ranges in dwarf.compiled_files(image.elf):
            for entry, code in (
                dwarf.functions(file) if dwarf.holds(ranges, function.address) else ()
            ):
                if dwarf.holds(code, function.address) and (parameters := _parameters(entry)):
                    return _type_of(entry), list(map(_type_of, parameters))
    listed = names.parameters(function.name)
    return None, None if listed is None else list(map(_from_cpp, listed))


def _parameters(function: Entry) -> list[Entry]:
    """The entry of inlined code may lack unused parameters, which the one that it copies has."""
    if "DW_AT_abstract_origin" in function.attributes:
        function = function.get_DIE_from_attribute("DW_AT_abstract_origin")
    return [each for each in dwarf.children(function) if each.tag == "DW_TAG_formal_parameter"]


def _type_of(entry: Entry) -> str:
    """A type such as `int16`, `float*` or `object*`, without typedefs and qualifiers."""
    links = ("DW_AT_type", "DW_AT_abstract_origin", "DW_AT_specification")
    if (link := next((each for each in links if each in entry.attributes), None)) is None:
        return _UNKNOWN
    target = entry.get_DIE_from_attribute(link)
    size, encoding = dwarf.value(target, "byte_size"), dwarf.value(target, "encoding")
    match target.tag.removeprefix("DW_TAG_"):
        case "pointer_type" | "reference_type":
            return f"{_type_of(target)}*".replace("int8", _UNKNOWN)
        case "base_type" if encoding == _FLOAT_ENCODING:
            return "float" if size == 4 else "double"
        case "base_type" if encoding == _UNSIGNED_ENCODING and size > 1:
            return f"u{_INTEGER}{8 * size}"
        case "base_type":
            return "bool" if encoding == _BOOLEAN_ENCODING else f"{_INTEGER}{8 * size}"
        case "structure_type" | "class_type" | "union_type":
            return "object"
        case "enumeration_type":
            return "enum"
    return _type_of(target)


def _from_cpp(text: str) -> str:
    word = re.sub(r"\b(const|volatile|restrict|(un)?signed)\b|[*& ]", "", text)
    return _CPP_TYPES.get(word, word) + "*" * len(re.findall("[*&]", text))
