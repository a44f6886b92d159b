"""Runs a user's Python, and turns each mistake in it into a message that names the stage."""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.errors import StethosError
from ...reference.arrays import Floats, Ints
from ..pipelines.stage import Stage


@contextmanager
def blaming(what: str, folder: Path | None) -> Iterator[None]:
    """Reports any exception with the last line under `folder` that it passed through."""
    try:
        yield
    except (MemoryError, KeyboardInterrupt):
        raise
    except (Exception, SystemExit) as error:
        # The first two frames are this function's and its caller's.
        frames = traceback.extract_tb(error.__traceback__)[2:]
        own = [
            f for f in frames if folder and folder.resolve() in Path(f.filename).resolve().parents
        ]
        place = next((f" at {f.filename}:{f.lineno}" for f in own[-1:] or frames[:1]), "")
        kind = "" if isinstance(error, StethosError) else f"{type(error).__name__}: "
        cause = str(error)
        if isinstance(error, SyntaxError):
            place, cause = f" at {error.filename}:{error.lineno}", error.msg
        if (
            isinstance(error, ModuleNotFoundError)
            and folder
            and any(folder.glob(f"{error.name}.py"))
        ):
            cause += f"; for a module of the plug-in, write: from . import {error.name}"
        raise StethosError(f"{what} failed{place}: {kind}{cause}") from error


def run_own(stage: Stage, layer: str, inputs: Sequence[Any], models: Sequence[Any]) -> NDArray[Any]:
    """The output of the stage's `reference` or `fixed`. It gets copies, which it may change."""
    what = f"stage {stage.name}: its {layer} function"
    with blaming(what, _folder(stage)):
        result = getattr(stage, layer)(*(each.copy() for each in inputs), *models)
        output = np.asarray(result)
    if output.ndim not in (1, 2) or output.dtype.kind not in "biuf":
        found = f"{output.dtype} of shape {output.shape}" if output.ndim else repr(result)
        raise StethosError(f"{what} gave {found}, not an array of real numbers with a row a record")
    if layer == "fixed":
        return _records(stage, output, what)
    if not np.isfinite(output).all():
        raise StethosError(f"{what} gave NaN or infinity")
    return output.astype(np.float64)


def _records(stage: Stage, output: NDArray[Any], what: str) -> Ints:
    width, limits = stage.record.width, np.iinfo(stage.record.dtype)
    row = () if width == 1 else (width,)
    if not output.size:
        return np.zeros((0, *row), np.int64)
    if output.dtype.kind == "f":
        raise StethosError(f"{what} gave {output.dtype}, but its records are {limits.dtype}")
    if output.shape[1:] != row:
        wanted = f"(records, {width})" if row else "(records,)"
        raise StethosError(
            f"{what} gave shape {output.shape}, but a record of width {width} needs {wanted}"
        )
    for value in (int(output.min()), int(output.max())):
        if not limits.min <= value <= limits.max:
            raise StethosError(
                f"{what} gave {value}, which does not fit its {limits.dtype} records;"
                " saturate it, or use a wider type"
            )
    return output.astype(np.int64)


def check_pair(stage: Stage, reference: Floats, fixed: Ints, counts_may_differ: bool) -> None:
    """The float and the integer output must have the same shape, to be compared."""
    with blaming(f"stage {stage.name}: its to_float or signal function", _folder(stage)):
        converted = stage.to_float(fixed)
        shape = converted.shape
        if len(converted):
            stage.signal(converted)
    other_width = len(reference) and len(fixed) and reference.shape[1:] != shape[1:]
    if other_width or (len(reference) != shape[0] and not counts_may_differ):
        hint = "" if other_width else "; if its records are events, say so with events="
        raise StethosError(
            f"stage {stage.name}: its reference function gave shape {reference.shape},"
            f" but its fixed function {shape}{hint}"
        )


def _folder(stage: Stage) -> Path | None:
    return None if stage.folder is None else Path(stage.folder)
