"""The options that name a C or C++ function of your own, for `profile` and `vectors check`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..board_sim.own_c.endings import BINARIES, SOURCES
from ..common.errors import StethosError

Files = Annotated[
    list[Path] | None,
    Option(
        "--c",
        metavar="FILE...",
        help="Your own C, C++, sketches, assembly, objects or archives, or a folder of sources.",
    ),
]
Elf = Annotated[
    Path | None,
    Option(metavar="FIRMWARE.elf", help="Take --entry from this image, which your build linked."),
]
Entry = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="Your void f(const T *in, T *out, size_t n). It may return how many values it wrote.",
    ),
]
Init = Annotated[
    str | None, Option(metavar="NAME", help="Your void f(void), which is called once first.")
]
Includes = Annotated[
    list[Path] | None,
    Option("--include", "-I", metavar="DIR", help="An include folder for --c. May be repeated."),
]
Block = Annotated[
    int | None,
    Option(metavar="N", help="The samples in each call of --entry, from 1 to 8192; by default 64."),
]
Sample = Annotated[
    str | None,
    Option(
        metavar="int16|int32|float",
        help="The samples that --entry takes; float has full scale at 1. By default they are those"
        " of its prototype, or else int16.",
    ),
]


def code_apart(words: list[str] | None, c: list[Path] | None) -> tuple[list[str], list[Path]]:
    """The arguments that are not code, and all the code: `--c a.c b.c` makes b.c an argument."""
    code = [word for word in words or () if c and word.endswith(SOURCES + BINARIES)]
    return [word for word in words or () if word not in code], [*(c or ()), *map(Path, code)]


def keywords(**options: object) -> dict[str, Any]:
    """Those of the options that are given: none, or at least `entry` and its `c` or `elf`."""
    given = {name: value for name, value in options.items() if value not in (None, [])}
    missing = ["--c or --elf"] * given.keys().isdisjoint(["c", "elf"])
    missing += ["--entry"] * ("entry" not in given)
    if given and missing:
        needs = "--c and --entry, or --elf and --entry" if len(missing) == 2 else missing[0]
        raise StethosError(f"--{next(iter(given))} needs {needs}")
    return given


def refuse(options: Mapping[str, object]) -> None:
    """Refuse any of these options that is given, since they are for our own pipelines."""
    for name, value in options.items():
        if value and value != "default":
            option = {"stages": "stage", "plugins": "plugin"}.get(name, name)
            raise StethosError(f"--entry runs only your function, so it takes no --{option}")
