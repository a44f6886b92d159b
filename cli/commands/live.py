"""`stethos live`."""

from contextlib import ExitStack, closing
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ...common.errors import StethosError
from .. import inputs, options

BAUD = 115200


@inputs.with_reading
def command(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SOURCE]",
            help="A serial port, - for standard input, or a file, which is played at its own pace."
            " Without it, the page captures this computer's microphone.",
        ),
    ] = None,
    baud: Annotated[int, typer.Option(min=1, metavar="N", help="The serial port's speed.")] = BAUD,
    record: Annotated[
        Path | None,
        typer.Option(
            metavar="OUT.wav", help="Keep the samples as they came. The file is always valid."
        ),
    ] = None,
    as_json: Annotated[
        bool,
        typer.Option(
            "--json",
            help="Print a line of JSON each second, and last what analyze gives for the last site.",
        ),
    ] = False,
    no_page: Annotated[
        bool, typer.Option("--no-page", help="Only print the results, and start no server.")
    ] = False,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the page's address, but do not open it.")
    ] = False,
    page_port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, metavar="N", help="The page's port on 127.0.0.1; 0 takes a free one."
        ),
    ] = 0,
    reading: inputs.Reading = inputs.DEFAULT,
    keep_hum: options.KeepHum = False,
    method: options.Method = "default",
    models: options.Models = None,
) -> None:
    """Watch a device as it records, on a page in your browser. Ctrl-C ends it."""
    from ..._analysis import Analyzer
    from ..._live.monitor import Monitor
    from ..._live.sources import Microphone, Port, open_source
    from ..._live.stream import Stream
    from ..live.terminal import Terminal, announce, stopping_on_request

    if source is None and no_page:
        raise StethosError("the microphone is captured by the page; name a source for --no-page")
    # What is slow comes first, since nothing reads the port until the monitor runs.
    if not no_page:
        from ..live.server import PageServer
    analyzer = Analyzer("c", method, models, "nrf52840", not keep_hum)
    opened = Microphone() if source is None else open_source(source, baud, **asdict(reading))
    options.no_effect(baud != BAUD and not isinstance(opened, Port), "--baud", "it is for a port")
    for name in ("rate", "true_rate", "encoding"):
        is_idle = source is None and getattr(reading, name) is not None
        options.no_effect(is_idle, f"--{name.replace('_', '-')}", "the page sets it")
    options.no_effect(no_page and page_port != 0, "--page-port", "there is no page")

    new_stream = partial(Stream, method=method, models=models, cancel_hum=not keep_hum)
    with ExitStack() as running:
        monitor = Monitor(opened, new_stream, reading.channel, record)
        running.enter_context(closing(monitor))
        terminal = Terminal(opened.name, as_json)
        views = [terminal.show]
        with ExitStack() as watching:
            if not no_page:
                page = watching.enter_context(closing(PageServer(monitor, page_port)))
                announce(page.address, open_it=not no_browser)
                views.insert(0, page.show)
            watching.enter_context(stopping_on_request(opened.stopping))
            failure = None
            try:
                for event in monitor.events():
                    for show in views:
                        show(event)
            except StethosError as error:
                failure = error
        if audio := monitor.audio():
            terminal.conclude(analyzer(audio))
        if failure or not audio:
            raise failure or StethosError(f"{opened.name}: no samples arrived")
