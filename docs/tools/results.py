"""The page of results, whose attributes are the keys that `--json` prints."""

import inspect
import re
import sys
from collections.abc import Iterator
from dataclasses import is_dataclass

from markdown import page, table
from members import members, own_docstring

import stethos
from stethos._live.monitor import Reading
from stethos._live.stream import Update
from stethos.training.recipe import find_recipes

INTRO = """\
`--json` prints a command's result, and the Python function of the same name returns it. The keys
are the attributes below, without the methods and the arrays of samples. A result's `audio` appears
as `file`, `duration_s`, `channel`, `gain_db` and `warnings`. `None` is `null`."""

OTHERS = {
    "analyze": "One line for each file. A file that failed has only `file` and `error`.",
    "boards": "`boards`, with the figures of [each board](boards.md).",
    "convert": "`folder` and `files`; the network's `bits`, `agreement` and `error`; and for one"
    " prediction on the `board`, its modelled `cycles` and `worst_cycles`, `flash_bytes`,"
    " `ram_bytes`, `fits`, `exceeded` and `layers`, each with its `name` and `cycles`.",
    "demo": "`analyze`, `verify` and `profile`, with the results of those commands.",
    "denoise, listen, lung": "Also `out`, the file that was written, and for `lung` also `heart`.",
    "export, new, vectors write": "`folder` and `files`.",
    "live": "A [Reading](#reading) each second, and last an [Analysis](#analysis).",
    "train": "`models`, the files that were written.",
}


def results_page() -> str:
    returned = {name: _returned_by(getattr(stethos, name)) for name in stethos.__all__}
    returned = {name: cls for name, cls in returned.items() if cls}
    returned["Stream.push"] = Update
    classes = list(dict.fromkeys([*returned.values(), Reading]))
    for cls in classes:  # The list grows while it is read.
        classes += [each for each in dict.fromkeys(_held_by(cls)) if each not in classes]
    index = [(f"`{name}`", _link(cls)) for name, cls in returned.items()]
    return page(
        "Results and JSON keys",
        INTRO,
        table(("Function", "Result"), index),
        table(("Command", "Prints"), OTHERS.items()),
        *(part for cls in classes for part in (f"## {cls.__name__}", describe(cls))),
        "## evaluate",
        "It prints one object for each job. Each has `patients_fitted_on`, which says how many of"
        " the scored patients its models have seen. A key that ends in `_interval` is a 95%"
        " bootstrap interval over patients.",
        *(f"### {r.job}\n\n{inspect.getdoc(r.summarise) or ''}".strip() for r in find_recipes()),
    )


def describe(cls: type) -> str:
    rows = [(f"`{m.name}`", f"`{m.type}`", m.meaning) for m in members(cls).values()]
    parts = own_docstring(cls), table(("Name", "Type", "Meaning"), rows)
    return "\n\n".join(filter(None, parts))


def _link(cls: type) -> str:
    return f"[{cls.__name__}](#{cls.__name__.lower()})"


def _returned_by(function: object) -> type | None:
    if not inspect.isfunction(function):
        return None
    result = function.__annotations__["return"]
    return next(_named(inspect.formatannotation(result), function.__module__), None)


def _held_by(cls: type) -> Iterator[type]:
    for member in members(cls).values():
        if member.kind != "method":
            yield from _named(member.type, cls.__module__)


def _named(annotation: str, module: str) -> Iterator[type]:
    """The dataclasses of this package that an annotation in `module` names."""
    for word in re.findall(r"\b[A-Z]\w+", annotation):
        if is_dataclass(found := getattr(sys.modules[module], word, None)):
            yield found
