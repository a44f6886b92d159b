"""`stethos ranges`."""

from typing import TYPE_CHECKING, Annotated

import typer

from .. import inputs, options
from ..output import BAD_INPUT, print_json, print_table, say

if TYPE_CHECKING:
    from ...board_sim.ranges import Range


@inputs.with_reading
def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE...]", help="Recordings; by default, a synthetic one."),
    ] = None,
    stages: options.Stages = None,
    plugins: options.Plugins = None,
    method: options.Method = "default",
    models: options.Models = None,
    reading: inputs.Reading = inputs.DEFAULT,
    jobs: options.Jobs = 1,
    as_json: options.Json = False,
) -> None:
    """Propose Q formats for a float stage, from recordings and the edge cases."""
    from ..._ranges import ranges

    options.on_one_core(jobs)
    recordings, unread = reading.read_all(names or [])
    if unread and not recordings:
        raise typer.Exit(BAD_INPUT)
    result = ranges(
        *recordings, stages=stages or (), method=method, models=models, plugins=plugins or ()
    )
    if as_json:
        print_json(result.to_json())
    else:
        formats = ("16 bits", "SNR, dB", "32 bits", "SNR, dB")
        headings = ("value", "peak", "on", "peak on recordings", *formats)
        print_table(headings, map(_row, result.values))
        say("Qn is the value times 2^n. The SNR is that of one rounding, on the recordings.")
    raise typer.Exit(BAD_INPUT if unread else 0)


def _row(value: "Range") -> list[str]:
    cells = [f"{value.stage}: {value.name}", f"{value.peak:.6g}", value.peak_input]
    cells.append(f"{value.recordings_peak:.6g}")
    for each in value.formats:
        no_error = "exact" if value.recordings_peak else "-"
        cells += [f"Q{each.fraction_bits}", no_error if each.snr_db is None else str(each.snr_db)]
    return cells
