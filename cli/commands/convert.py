"""`stethos convert`."""

from dataclasses import asdict
from pathlib import Path
from tokenize import TokenError
from typing import TYPE_CHECKING, Annotated

import typer

from ...common.errors import StethosError
from ...common.files import check_writable_folder
from .. import options
from ..output import FAILED, print_json, print_table, say

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ...codegen.conversion.converted import ModelProfile
    from ...codegen.networks.converted import ConvertedNetwork


def command(
    file: Annotated[
        Path, typer.Argument(metavar="MODEL.tflite", help="The network, in int8 or in float.")
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the C.")],
    calibration: Annotated[
        Path | None,
        typer.Option(
            metavar="X.npy",
            help="Rows of typical inputs, saved by NumPy. A float file needs them.",
        ),
    ] = None,
    board: options.Board = "nrf52840",
    name: Annotated[
        str,
        typer.Option(
            "--name", metavar="NAME", help="The C function is then called stethos_NAME_model."
        ),
    ] = "user",
    as_json: options.Json = False,
) -> None:
    """Turn a TensorFlow Lite network into integer C, and say whether it fits a board."""
    from ...codegen.library.c_text import check_identifier
    from ...codegen.networks.from_file import convert_network

    check_identifier(name)
    check_writable_folder(folder)
    model = convert_network(file, None if calibration is None else _read_rows(calibration))
    cost = model.profile(board)
    model.write_c(folder, name)
    files = [str(folder / path) for path in model.c_files(name)]
    if as_json:
        quality = {key: getattr(model, key) for key in ("bits", "agreement", "error")}
        print_json(
            {"folder": str(folder), "files": files, **quality, **asdict(cost), "fits": cost.fits}
        )
    else:
        say(f"Wrote {' and '.join(files)}.")
        _print_fit(model, cost)
    if not cost.fits:
        raise typer.Exit(FAILED)


def _read_rows(path: Path) -> "ArrayLike":
    """The file is mapped, so a header that claims too much is found before memory is taken."""
    import numpy as np

    try:
        return np.lib.format.open_memmap(path, "r")
    except OSError as error:
        raise StethosError(f"{path}: cannot read: {error.strerror}") from error
    except (ValueError, SyntaxError, OverflowError, TokenError) as error:
        raise StethosError(f"{path}: not one array of numbers from numpy.save: {error}") from error


def _print_fit(model: "ConvertedNetwork", cost: "ModelProfile") -> None:
    if model.is_exact:
        say("The file is int8, and the C keeps its integers as they are.")
    else:
        say(
            f"In {model.bits} bits it agrees with float on {model.agreement:.1%} of the calibration"
            f" rows. Its greatest error is {model.error:.3g}."
        )
    say()
    rows = ((c.name, f"{c.cycles:,}", f"{c.cycles / cost.cycles:.1%}") for c in cost.layers)
    print_table(("layer", "cycles", "share"), rows)
    say()
    say(
        f"A prediction takes {cost.cycles:,} modelled cycles, {cost.flash_bytes:,} bytes of flash"
        f" and {cost.ram_bytes:,} of RAM."
    )
    say(f"It {'fits' if cost.fits else 'does not fit'} the {cost.board}.")
    for reason in cost.exceeded:
        say(f"  {reason}")
