"""The options that name a C or C++ function of your own, for `profile` and `vectors check`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..board_sim.own_c.endings import BINARIES, SOURCES
from ..common.errors import StethosError
from .groups import options_of


@dataclass(frozen=True)
class OwnFunction:
    """The options, which are keywords of `profile_c` and `check_c`."""

    c: Annotated[
        list[Path] | None,
        Option(
            "--c",
            metavar="FILE...",
            help="Your own C, C++, sketches, assembly, objects or archives, or a folder of"
            " sources.",
        ),
    ] = None
    elf: Annotated[
        Path | None,
        Option(
            metavar="FIRMWARE.elf", help="Take --entry from this image, which your build linked."
        ),
    ] = None
    entry: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Your void f(const T *in, T *out, size_t n). It may return how many values it"
            " wrote.",
        ),
    ] = None
    init: Annotated[
        str | None, Option(metavar="NAME", help="Your void f(void), which is called once first.")
    ] = None
    include: Annotated[
        list[Path] | None,
        Option(
            "--include", "-I", metavar="DIR", help="An include folder for --c. May be repeated."
        ),
    ] = None
    block: Annotated[
        int | None,
        Option(
            metavar="N", help="The samples in each call of --entry, from 1 to 8192; by default 64."
        ),
    ] = None
    sample: Annotated[
        str | None,
        Option(
            metavar="int16|int32|float",
            help="The samples that --entry takes; float has full scale at 1. By default they are"
            " those of its prototype, or else int16.",
        ),
    ] = None

    def with_code_in(self, words: list[str] | None) -> tuple["OwnFunction", list[str]]:
        """Takes the code among the arguments, and gives the others: `--c a.c b.c` makes b.c one."""
        code = [word for word in words or () if self.c and word.endswith(SOURCES + BINARIES)]
        others = [word for word in words or () if word not in code]
        return replace(self, c=[*(self.c or ()), *map(Path, code)]), others

    def keywords(self, **more: object) -> dict[str, Any]:
        """Those of the options that are given: none, or at least `entry` and its `c` or `elf`."""
        options = vars(self) | more
        given = {name: value for name, value in options.items() if value not in (None, [])}
        missing = ["--c or --elf"] * given.keys().isdisjoint(["c", "elf"])
        missing += ["--entry"] * ("entry" not in given)
        if given and missing:
            needs = "--c and --entry, or --elf and --entry" if len(missing) == 2 else missing[0]
            raise StethosError(f"--{next(iter(given))} needs {needs}")
        return given


NONE = OwnFunction()

with_function = options_of(OwnFunction, "function")


def refuse(options: Mapping[str, object]) -> None:
    """Refuse any of these options that is given, since they are for our own pipelines."""
    for name, value in options.items():
        if value and value != "default":
            option = {"stages": "stage", "plugins": "plugin"}.get(name, name)
            raise StethosError(f"--entry runs only your function, so it takes no --{option}")
