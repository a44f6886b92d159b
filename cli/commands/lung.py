"""`stethos lung`."""

from pathlib import Path
from typing import Annotated

import typer

from ...common.errors import StethosError
from .. import inputs, options
from ..findings import removal
from ..output import print_json, say, warn
from ..report_path import check_report


@inputs.with_reading
def command(
    file: Annotated[str, typer.Argument(metavar="IN", help="A lung recording.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The sound file to write.")],
    heart: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write what was removed.")
    ] = None,
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="Which canceller runs: default, feedforward or paper."),
    ] = "default",
    breath_hold: Annotated[
        str | None,
        typer.Option(metavar="START-END", help="For paper: the seconds to take templates from."),
    ] = None,
    warp: Annotated[
        bool, typer.Option("--warp/--no-warp", help="For paper: bend the templates in time.")
    ] = False,
    report: options.Report = None,
    backend: options.Backend = "c",
    board: options.Board = "nrf52840",
    models: options.Models = None,
    reading: inputs.Reading = inputs.DEFAULT,
    keep_hum: options.KeepHum = False,
    as_json: options.Json = False,
    jobs: options.Jobs = 1,
) -> None:
    """Write the lung sound without heart sounds, with the input's rate, length and level."""
    from ..._lung import lung

    options.on_one_core(jobs)
    options.board_needs_backend(board, backend)
    hold = None if breath_hold is None else _seconds(breath_hold)
    check_report(report, file, out, heart)
    audio = reading.read(file, "breath")
    result = lung(
        audio,
        out,
        heart=heart,
        method=method,
        breath_hold=hold,
        warp=warp,
        backend=backend,
        models=models,
        board=board,
        cancel_hum=not keep_hum,
    )
    if result.removed_db is None:
        hint = "; try --breath-hold" if method == "paper" and hold is None else ""
        warn(f"warning: {audio.name}: no heart sound was found, so nothing is removed{hint}")
    if report:
        from ..reports.cleaned import write_cleaned_page

        write_cleaned_page(report, result, "heart sounds")
    if as_json:
        print_json(result.to_json() | {"out": str(out), "heart": heart and str(heart)})
        return
    say(f"{out}: {removal(result)}" + (f"; it is in {heart}" if heart else ""))


def _seconds(text: str) -> tuple[float, float]:
    try:
        start, end = (float(part.replace(",", ".")) for part in text.split("-"))
    except ValueError as error:
        raise StethosError(f"--breath-hold {text!r} is not seconds like 0-2.5") from error
    return start, end
