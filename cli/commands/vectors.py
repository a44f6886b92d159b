"""`stethos vectors write`, `check` and `compare`."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ...common.errors import StethosError
from .. import inputs, options, own_c
from ..output import BAD_INPUT, FAILED, print_json, print_table, say, warn

if TYPE_CHECKING:
    from ...board_sim.vectors.results import VectorCheck
    from ...board_sim.vectors.tolerance import CaseDifference, Difference

command = typer.Typer(
    help="Write golden vectors, and check C, a real board or files against them.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Folder = Annotated[Path, Argument(metavar="DIR", help="The folder of vectors.")]
MaxError = Annotated[
    float | None, Option(metavar="N", help="Allow each value an error of N in its last bit.")
]
MinSnr = Annotated[
    float | None, Option(metavar="DB", help="Allow errors down to this SNR, over all cases.")
]
MaxShift = Annotated[
    float | None, Option(metavar="N", help="Allow each event to move by N samples.")
]


@command.command()
@inputs.with_reading
def write(
    folder: Folder,
    files: Annotated[
        list[str] | None,
        Argument(metavar="[FILE...]", help="Recordings to add to the built-in cases."),
    ] = None,
    stages: options.Stages = None,
    plugins: options.Plugins = None,
    method: options.OnlyMethod = None,
    models: options.Models = None,
    headers: Annotated[bool, Option("--headers", help="Also write each array as C.")] = False,
    small: Annotated[
        bool, Option("--small", help="Short cases, with long outputs only as checksums.")
    ] = False,
    reading: inputs.Reading = inputs.DEFAULT,
    jobs: options.Jobs = 1,
    as_json: options.Json = False,
) -> None:
    """Store inputs, and what every kernel, stage and pipeline must give for them."""
    from ..._vectors import write_vectors

    options.on_one_core(jobs)
    recordings, any_failed = reading.read_all(files or [])
    if any_failed and not recordings:
        raise typer.Exit(BAD_INPUT)
    written = write_vectors(
        folder,
        *recordings,
        stages=stages or (),
        method=method,
        models=models,
        plugins=plugins or (),
        headers=headers,
        small=small,
    )
    if as_json:
        print_json({"folder": str(folder), "files": [str(file) for file in written]})
    else:
        size = sum(file.stat().st_size for file in written)
        say(f"Wrote {len(written):,} files, {size:,} bytes. {written[0]} describes them.")
    raise typer.Exit(BAD_INPUT if any_failed else 0)


@command.command()
@own_c.with_function
def check(
    folder: Folder,
    more: Annotated[list[str] | None, Argument(metavar="", hidden=True)] = None,
    backend: Annotated[
        str | None,
        Option(
            metavar="reference|fixed|c|board",
            help="The layer that runs: by default c, or board with --board or a cross compiler.",
        ),
    ] = None,
    board: Annotated[
        str | None, Option(metavar="NAME|FILE.toml", help="The board to simulate.")
    ] = None,
    stages: options.Stages = None,
    plugins: options.Plugins = None,
    method: options.OnlyMethod = None,
    models: options.Models = None,
    sources: options.Sources = None,
    cc: Annotated[str | None, Option(metavar="PROGRAM", help="A compiler in place of zig.")] = None,
    cflags: options.CompilerFlags = "",
    port: Annotated[
        str | None, Option("--port", metavar="PORT", help="The serial port of a board's runner.")
    ] = None,
    baud: Annotated[int, Option(min=1, metavar="RATE", help="The baud rate of --port.")] = 115200,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="How long --port may be silent.")
    ] = 10.0,
    function: own_c.OwnFunction = own_c.NONE,
    max_error: MaxError = None,
    min_snr: MinSnr = None,
    max_shift: MaxShift = None,
    junit: options.Junit = None,
    jobs: options.Jobs = 1,
    as_json: options.Json = False,
) -> None:
    """Run vectors on a back end, on your own C or function, or on a real board."""
    from ..._vectors import check_c, check_vectors

    options.on_one_core(jobs)
    for option, given in (("--baud", baud != 115200), ("--timeout", timeout != 10.0)):
        options.no_effect(given and port is None, option, "it is for --port")
    function, others = function.with_code_in(more)
    if others:
        raise StethosError(f"{others[0]}: one argument too many; check takes one folder")
    shared: dict[str, Any] = {"stages": stages or (), "plugins": plugins or (), "models": models}
    shared |= {"board": board, "cc": cc, "cflags": cflags, "junit": junit}
    shared |= {"max_error": max_error, "min_snr_db": min_snr, "max_shift": max_shift}
    ours: dict[str, Any] = {"backend": backend, "method": method, "sources": sources, "port": port}
    if own := function.keywords():
        own_c.refuse(ours)
        result = check_c(folder, **own, **shared)
    else:
        result = check_vectors(folder, baud=baud, timeout_s=timeout, **ours, **shared)
    print_json(result.to_json()) if as_json else show(result)
    _conclude(result)


@command.command()
def compare(
    folder: Annotated[Path, Argument(metavar="VECTORS", help="The folder of vectors.")],
    outputs: Annotated[
        Path,
        Argument(metavar="OUTPUTS", help="Laid out like VECTORS, in .bin, .npy, .csv or .txt."),
    ],
    stages: options.Stages = None,
    plugins: options.Plugins = None,
    models: options.Models = None,
    max_error: MaxError = None,
    min_snr: MinSnr = None,
    max_shift: MaxShift = None,
    junit: options.Junit = None,
    report: options.Report = None,
    jobs: options.Jobs = 1,
    as_json: options.Json = False,
) -> None:
    """Compare outputs that were made anywhere with the golden ones."""
    from ..._vectors import compare_vectors
    from ...common.files import check_writable

    options.on_one_core(jobs)
    if report:
        check_writable(report)
    result = compare_vectors(
        folder,
        outputs,
        stages=stages or (),
        plugins=plugins or (),
        models=models,
        max_error=max_error,
        min_snr_db=min_snr,
        max_shift=max_shift,
        junit=junit,
    )
    if as_json:
        print_json(result.to_json())
    else:
        _show_differences(result, every_case=len(result.differences) == 1)
        _show_verdict(result)
    if report:
        from ..reports.difference import write_difference_report

        write_difference_report(report, result)
    _conclude(result)


def _conclude(result: "VectorCheck") -> None:
    for outcome in result.outcomes:
        if outcome.status == "skipped":
            warn(f"warning: {outcome.pipeline} was not checked: {outcome.message}")
    if not result.passed:
        warn(f"mismatch: {result.failures[0].message}")
        raise typer.Exit(FAILED)


def show(result: "VectorCheck") -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for outcome in result.outcomes:
        counts[outcome.pipeline][outcome.status] += 1
    extras: dict[str, Mapping[str, float | None]] = {
        "cycles per second, by the board's counter": result.cycles_per_second,
        "SNR to float, dB": result.snr_db,
    }
    columns = {heading: figures for heading, figures in extras.items() if figures}
    print_table(
        ("pipeline", "passed", "failed", *columns),
        [
            (
                name,
                *(("not checked", "") if n["skipped"] else (str(n["passed"]), str(n["failed"]))),
                *("-" if (v := each.get(name)) is None else f"{v:,}" for each in columns.values()),
            )
            for name, n in counts.items()
        ],
    )
    if result.differences:
        say()
        _show_differences(result)
    _show_verdict(result)


def _show_differences(result: "VectorCheck", every_case: bool = False) -> None:
    def row(name: str, each: "Difference | CaseDifference", place: str, passed: bool) -> list[str]:
        where = "-" if each.index is None else f"{place}index {each.index:,}"
        snr = "-" if each.snr_db is None else str(each.snr_db)
        return [name, f"{each.max_error:,}", where, snr, "passed" if passed else "FAILED"]

    rows, notes = [], []
    for each in result.differences:
        rows += [row(case.input, case, "", not case.fault) for case in each.cases if every_case]
        passed = not any(case.fault for case in each.cases)
        rows.append(row(f"stage {each.stage}", each, f"{each.input}, ", passed))
        if shift := max(case.max_shift or 0 for case in each.cases):
            notes.append(f"The events of {each.stage} have moved by up to {shift:g}.")
    print_table(("compared", "greatest error", "at", "SNR, dB", "result"), rows)
    for note in notes:
        say(note)


def _show_verdict(result: "VectorCheck") -> None:
    if result.passed:
        how = "are close to" if result.snr_db else "agree bit for bit with"
        if any(c.max_error or c.max_shift for each in result.differences for c in each.cases):
            how = "are within the tolerance, in"
        say(f"Passed: {result.values:,} values {how} {result.target}.")
    else:
        say(f"FAILED. {result.failures[0].message}")
    if result.unchecked_stages:
        say(f"Not checked: {', '.join(result.unchecked_stages)}.")
