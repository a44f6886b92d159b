"""`stethos listen`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import inputs, options
from ..output import print_json, say


@inputs.with_reading
def command(
    file: Annotated[str, typer.Argument(metavar="IN", help="A recording.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The sound file to write.")],
    mode: Annotated[
        str,
        typer.Option(metavar="bell|diaphragm|wide", help="20-200 Hz, 100-500 Hz or 20-1500 Hz."),
    ] = "wide",
    volume: Annotated[float, typer.Option(metavar="DB", help="From -60 to +40.")] = 0,
    ceiling: Annotated[
        float, typer.Option(metavar="DBFS", help="No sample is louder. From -40 to 0.")
    ] = -3,
    denoise: Annotated[
        bool, typer.Option("--denoise", help="Put the denoiser in the path.")
    ] = False,
    lung: Annotated[
        bool, typer.Option("--lung", help="Put the canceller of heart sounds in the path.")
    ] = False,
    backend: options.Backend = "c",
    board: options.Board = "nrf52840",
    models: options.Models = None,
    reading: inputs.Reading = inputs.DEFAULT,
    keep_hum: options.KeepHum = False,
    as_json: options.Json = False,
    jobs: options.Jobs = 1,
) -> None:
    """Write what the firmware would play in an earpiece."""
    from ..._listen import listen

    options.on_one_core(jobs)
    options.board_needs_backend(board, backend)
    options.no_effect(bool(models) and not (denoise or lung), "--models", "no model is in the path")
    result = listen(
        reading.read(file, "breath" if lung else "heart"),
        out,
        mode=mode,
        volume=volume,
        ceiling=ceiling,
        denoise=denoise,
        lung=lung,
        cancel_hum=not keep_hum,
        backend=backend,
        models=models,
        board=board,
    )
    if as_json:
        print_json(result.to_json() | {"out": str(out)})
        return
    peak = "silent" if result.peak_dbfs is None else f"peak {result.peak_dbfs:.1f} dBFS"
    say(f"{out}: {mode} at {volume:+g} dB; {peak}; {result.delay_ms:g} ms behind the input")
