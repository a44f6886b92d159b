"""`stethos profile`."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ...common.errors import StethosError
from .. import inputs, options, own_c
from ..output import FAILED, print_json, warn
from ..profile_text import show, show_boards

if TYPE_CHECKING:
    from ..._audio.recording import Audio
    from ...board_sim.machine.profile import Profile

ALL = "all"


@inputs.with_reading
@own_c.with_function
def command(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[FILE...]",
            help="Recordings or folders; by default, a synthetic recording. Several give the worst"
            " of each figure.",
        ),
    ] = None,
    boards: Annotated[
        list[str] | None,
        Option(
            "--board",
            metavar="NAME|FILE.toml|all",
            help="The board to simulate; by default nrf52840. May be repeated.",
        ),
    ] = None,
    stages: options.Stages = None,
    plugins: options.Plugins = None,
    method: options.Method = "default",
    models: options.Models = None,
    sources: options.Sources = None,
    cc: options.Compiler = None,
    cflags: options.CompilerFlags = "",
    input_rate: Annotated[
        int | None,
        Option(
            metavar="HZ",
            help="The rate of the samples that --entry takes; by default 4000. For a pipeline, it"
            " adds the front end for a microphone at this rate.",
        ),
    ] = None,
    function: own_c.OwnFunction = own_c.NONE,
    out: Annotated[
        Path | None,
        Option(
            metavar="OUT.wav", help="Write what --entry gives: as audio, or as .csv or .npy values."
        ),
    ] = None,
    functions: Annotated[
        bool,
        Option(
            "--functions",
            help="Also show cycles by function, by call and by line. --entry always does.",
        ),
    ] = False,
    flame: Annotated[
        Path | None, Option(metavar="OUT.json", help="Write the call tree in speedscope's format.")
    ] = None,
    baseline: Annotated[
        Path | None,
        Option(metavar="OLD.json", help="Show what has changed since this --json output."),
    ] = None,
    max_increase: Annotated[
        float | None,
        Option(
            metavar="PERCENT",
            help="Exit with 1 if the cycles, the worst block, the RAM or the flash have grown by"
            " more than this since --baseline.",
        ),
    ] = None,
    junit: options.Junit = None,
    report: options.Report = None,
    reading: inputs.Reading = inputs.DEFAULT,
    jobs: options.Jobs = 1,
    as_json: options.Json = False,
) -> None:
    """Measure modelled cycles, flash, RAM and stack on a board."""
    from ..._profile import profile
    from ..._profile_c import profile_c
    from ...board_sim.hotspots.speedscope import write_speedscope
    from ...board_sim.junit import reporting
    from ...board_sim.machine.verdicts import profile_cases
    from ...common.files import check_writable

    options.on_one_core(jobs)
    function, names = function.with_code_in(names)
    files, chosen = reading.expand(names), boards or ["nrf52840"]
    read = [*files, *(function.c or ()), function.elf, *chosen, baseline]
    for path in filter(None, [report, flame, junit]):
        check_writable(path, filter(None, read))
    with reporting(junit, "profile") as cases:
        own = function.keywords(out=out)
        pipeline: dict[str, Any] = {"stages": stages or (), "plugins": plugins or ()}
        pipeline |= {"method": method, "models": models, "sources": sources}
        if own:
            own_c.refuse(pipeline)
        if out and (len(chosen) > 1 or ALL in chosen):
            raise StethosError("--out takes the output of one board, so give only one")
        audios = [reading.read(file) for file in files]
        shared: dict[str, Any] = {"cc": cc, "cflags": cflags, "input_rate": input_rate}
        shared |= {"baseline": baseline, "max_increase": max_increase}
        run: Callable[..., Profile] = profile_c if own else profile
        results = _on_each_board(partial(run, *audios, **(own or pipeline), **shared), chosen)
        cases += [
            case for board, result in results.items() for case in profile_cases(result, board)
        ]

    _print(list(results.values()), audios, as_json, functions or bool(own))
    if flame:
        write_speedscope(flame, {result.board: result.calls for result in results.values()})
    if report:
        from ..reports.firmware import write_profile_report

        build = None if own else pipeline | {"cc": cc, "cflags": cflags}
        write_profile_report(report, results, next(iter(audios), None), build)
    _conclude(list(results.values()))


def _on_each_board(run: Callable[..., "Profile"], boards: Sequence[str]) -> dict[str, "Profile"]:
    """`all` leaves out the boards whose core the compiler or the image is not for."""
    from ...board_sim.board import known_boards, load_board
    from ...board_sim.building.cores import WrongCore

    every = [board.name for board in known_boards()]
    wanted = dict.fromkeys(
        each for board in boards for each in (every if board == ALL else [board])
    )
    for board in wanted:  # A wrong name is refused before any work.
        load_board(board)
    results, skipped = {}, {}
    for board in wanted:
        try:
            results[board] = run(board=board)
        except WrongCore as error:
            if board in boards:
                raise
            skipped[board] = error
    if not results:
        raise next(iter(skipped.values()))
    if skipped:
        warn(f"warning: left out {', '.join(skipped)}, since the code is built for another core")
    return results


def _print(results: list["Profile"], audios: list["Audio"], as_json: bool, detail: bool) -> None:
    if as_json:
        read = audios[0].to_json() if len(audios) == 1 else {}
        of_inputs = read.get("warnings", [f"{a.name}: {w}" for a in audios for w in a.warnings])
        for result in results:
            print_json(result.to_json() | read | {"warnings": [*of_inputs, *result.warnings]})
    elif len(results) == 1:
        show(results[0], detail)
    else:
        show_boards(results)


def _conclude(results: list["Profile"]) -> None:
    for warning in dict.fromkeys(each for result in results for each in result.warnings):
        warn(f"warning: {warning}")
    for result in results:
        board = f"{result.board}: " * (len(results) > 1)
        for excess in result.exceeded:
            warn(f"over budget: {board}{excess}")
        for regression in result.regressions or ():
            warn(f"regression: {board}{regression}")
    raise typer.Exit(0 if all(result.passed for result in results) else FAILED)
