"""`stethos denoise`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .. import inputs, options
from ..findings import removal
from ..output import print_json, say, warn
from ..report_path import check_report

if TYPE_CHECKING:
    from ..._denoise import CycleFigures


@inputs.with_reading
def command(
    file: Annotated[str, typer.Argument(metavar="IN", help="A heart recording.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The sound file to write.")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="Which denoiser runs: default, kalman or paper.")
    ] = "default",
    q: Annotated[
        float | None,
        typer.Option(
            "--q", metavar="Q", help="For paper: from 0.0001 (averages most) to 1 (the default)."
        ),
    ] = None,
    onsets: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="For paper: when cycles start, as seconds or a .tsv of states."
        ),
    ] = None,
    report: options.Report = None,
    backend: options.Backend = "c",
    board: options.Board = "nrf52840",
    models: options.Models = None,
    reading: inputs.Reading = inputs.DEFAULT,
    keep_hum: options.KeepHum = False,
    as_json: options.Json = False,
    jobs: options.Jobs = 1,
) -> None:
    """Write a cleaner heart sound, with the input's rate, length and level."""
    from ..._denoise import denoise

    options.on_one_core(jobs)
    options.board_needs_backend(board, backend)
    check_report(report, file, out)
    audio = reading.read(file)
    result = denoise(
        audio,
        out,
        method=method,
        q=q,
        onsets=onsets,
        backend=backend,
        models=models,
        board=board,
        cancel_hum=not keep_hum,
    )
    if result.paper and not result.paper.cycles:
        warn(f"warning: {audio.name}: no heart cycle was found, so nothing is removed")
    if report:
        from ..reports.cleaned import write_cleaned_page

        write_cleaned_page(report, result, "noise")
    if as_json:
        print_json(result.to_json() | {"out": str(out)})
        return
    say(f"{out}: {removal(result)}")
    if result.paper:
        _show_cycles(result.paper)


def _show_cycles(figures: "CycleFigures") -> None:
    say(f"  {figures.cycles} cycles, q = {figures.q:g}")
    if figures.snr_in_db is not None and figures.snr_out_db is not None:
        say(
            "  the paper's SNR, which says how alike the cycles are:"
            f" {figures.snr_in_db:.1f} dB in, {figures.snr_out_db:.1f} dB out"
        )
