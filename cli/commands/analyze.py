"""`stethos analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from ...common.errors import StethosError
from ...common.parallel import in_order
from ...common.progress import tracked
from .. import inputs, options
from ..findings import show_analysis
from ..output import BAD_INPUT, print_json, warn

MOST_REPORTED = 200


@inputs.with_reading
def command(
    names: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Recordings, folders, or - for standard input."),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each one's states here, as .tsv.")
    ] = None,
    report: options.Report = None,
    reading: inputs.Reading = inputs.DEFAULT,
    keep_hum: options.KeepHum = False,
    backend: options.Backend = "c",
    board: options.Board = "nrf52840",
    method: options.Method = "default",
    models: options.Models = None,
    plugins: options.Plugins = None,
    as_json: options.Json = False,
    jobs: options.Jobs = 1,
) -> None:
    """Find noise, heart states, heart rate and murmurs."""
    from ...common.files import check_writable
    from ..batch import StateFiles, Task

    options.board_needs_backend(board, backend)
    files = reading.expand(names)
    if report:
        check_writable(report, files)
        if len(files) > MOST_REPORTED:
            raise StethosError(f"{report}: a report holds at most {MOST_REPORTED} recordings")
    state_files = StateFiles(out, files) if out else None
    how = backend, board, method, models, report is not None, not keep_hum, tuple(plugins or ())
    task = Task(reading, *how)
    task.prepare()

    sections, failed = [], False
    # Only this process has standard input.
    with in_order(task, files, 1 if "-" in files else jobs, processes=True) as results:
        for file, result in zip(files, tracked(results, "analysing", len(files)), strict=True):
            try:
                if isinstance(result, StethosError):
                    raise result
                analysis, section = result
                if state_files:
                    state_files.write(analysis)
            except StethosError as error:
                failed = True
                warn(f"error: {error}")
                if as_json:
                    print_json({"file": file, "error": str(error)})
                continue
            inputs.print_warnings(file, analysis.warnings)
            print_json(analysis.to_json()) if as_json else show_analysis(analysis)
            sections.append(section)
    if report and sections:
        from ..reports import write_page

        write_page(report, files[0] if len(files) == 1 else f"{len(sections)} recordings", sections)
    raise typer.Exit(BAD_INPUT if failed else 0)
