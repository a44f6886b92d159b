"""The `stethos` command. It parses, prints and sets the exit status, and holds no algorithm."""

import io
import os
import sys
from typing import Annotated

import typer

from .. import __version__
from ..common.errors import StethosError
from ..common.lazy import modules_in
from . import commands
from .output import BAD_INPUT, warn
from .progress import showing_progress
from .stopping import stopping_tidily


def _version(wanted: bool) -> None:
    if wanted:
        print(f"stethos {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Heart- and lung-sound algorithms from float to stethoscope firmware."""


def application() -> typer.Typer:
    """The command line, with a command for each module of `commands/`."""
    # Plain help, since loading rich for it would double the time that it takes.
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for module in modules_in(commands):
        name = module.__name__.rpartition(".")[2]
        if isinstance(module.command, typer.Typer):
            app.add_typer(module.command, name=name)
        else:
            app.command(name)(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 good, 1 a mismatch or a budget exceeded, 2 bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Our matrices are small, so BLAS threads would only slow the start and compete with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with stopping_tidily(), showing_progress():
            application()(arguments, prog_name="stethos")
    except StethosError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename or 'output'}: {error.strerror or error}")
    except MemoryError:
        _fail("out of memory; try a shorter recording, or --backend c")


def _fail(message: str) -> None:
    warn(f"error: {message}")
    try:
        sys.stdout.flush()
    except OSError:
        # Python would try again as it exits, and change the status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(BAD_INPUT)
