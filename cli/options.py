"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .output import warn

Backend = Annotated[
    str,
    Option(
        metavar="reference|fixed|c|board",
        help="Which layer runs: float NumPy, integer NumPy, C on this computer, or firmware on"
        " the simulated board. The last three give the same bits.",
    ),
]
Board = Annotated[str, Option(metavar="NAME|FILE.toml", help="The board to simulate.")]
Method = Annotated[
    str,
    Option(
        metavar="NAME",
        help="Which method does each job: default, paper, envelope or a legacy one. Where several"
        " jobs run, one that lacks the method takes its default.",
    ),
]
Models = Annotated[
    Path | None,
    Option(metavar="MODELS", help="A folder that train wrote, or a release such as 0.1.0."),
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Jobs = Annotated[int, Option(min=1, metavar="N", help="Use up to N processor cores.")]
Stages = Annotated[
    list[str] | None,
    Option(
        "--stage",
        metavar="NAME",
        help="A job (noise, segment, murmur, denoise, lung, listen) or a stage. May be repeated.",
    ),
]
Plugins = Annotated[
    list[Path] | None,
    Option("--plugin", metavar="DIR", help="A folder of your own stages. May be repeated."),
]
Sources = Annotated[
    Path | None,
    Option(metavar="DIR", help="Build an export, or a copy of the C library, with your edits."),
]
Compiler = Annotated[
    str | None, Option("--cc", metavar="PROGRAM", help="A cross compiler, in place of zig.")
]
CompilerFlags = Annotated[
    str, Option("--cflags", metavar="FLAGS", help="Added after the usual ones, such as -Os.")
]
Data = Annotated[list[Path], Argument(metavar="DATA...", help="Folders of labelled recordings.")]
Only = Annotated[
    list[str] | None, Option("--stage", metavar="JOB", help="Only this job. May be repeated.")
]
HoldOut = Annotated[
    int | None,
    Option(
        metavar="0..3", help="The quarter of the patients that train skips and evaluate scores."
    ),
]
Seed = Annotated[int, Option(min=0, max=2**31, help="The same seed and data give the same result.")]
KeepHum = Annotated[bool, Option("--keep-hum", help="Do not cancel 50 or 60 Hz mains hum.")]
Report = Annotated[
    Path | None, Option(metavar="OUT.html", help="Also write a page to look at, in one file.")
]
Junit = Annotated[
    Path | None, Option(metavar="OUT.xml", help="Also write the verdicts as JUnit XML, for CI.")
]
OnlyMethod = Annotated[
    str | None,
    Option("--method", metavar="NAME", help="Only this method; by default, all current ones."),
]


def no_effect(given: bool, option: str, reason: str) -> None:
    """Say so if an option was `given` where it does nothing."""
    if given:
        warn(f"warning: {option} has no effect: {reason}")


def on_one_core(jobs: int) -> None:
    no_effect(jobs > 1, "--jobs", "this command's work is done in one piece")


def board_needs_backend(board: str, backend: str) -> None:
    no_effect(board != "nrf52840" and backend != "board", "--board", "it is for --backend board")
