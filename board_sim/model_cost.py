"""What one prediction of a converted model costs on a board."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from numpy.typing import NDArray

from ..codegen.conversion.converted import LayerCost, ModelProfile
from ..common.files import PathLike
from ..reference.arrays import Ints
from .board import load_board
from .building.compiler import build_image
from .building.image import Image
from .machine.emulator import SCRATCH, Machine

_BLOCK_LIMIT = 1 << 40
"""A generated model has no endless loop, and a large network runs long."""


def profile_model(
    files: Mapping[str, str], entry: str, rows: Ints, board: PathLike
) -> ModelProfile:
    """Call `entry` on each row of features, with room for any scores as its second argument."""
    return _profile(files, entry, rows.astype("<i4"), (), {}, board)


def profile_network(
    files: Mapping[str, str],
    rows: NDArray[Any],
    buffers: Sequence[int],
    layers: Mapping[str, str],
    board: PathLike,
) -> ModelProfile:
    """`buffers` are the bytes of its output and its memory. `layers` are names by function."""
    return _profile(files, "stethos_user_model", rows, buffers, layers, board)


def _profile(
    files: Mapping[str, str],
    entry: str,
    rows: NDArray[Any],
    buffers: Sequence[int],
    layers: Mapping[str, str],
    board: PathLike,
) -> ModelProfile:
    target = load_board(board)
    image = Image(build_image(files, target.core, [entry]), target.core)
    machine, spent = Machine(image, layers, memory=target.memory), [0]
    sizes = [size + -size % 4 for size in (rows[0].nbytes, *buffers)]
    arguments = list(accumulate(sizes, initial=SCRATCH))
    for row in rows:
        machine.write(SCRATCH, row.tobytes())
        machine.call(entry, *arguments, block_limit=_BLOCK_LIMIT)
        spent.append(sum(machine.cycles().values()))
    worst = max(end - start for start, end in pairwise(spent))
    stack, by_layer = machine.stack_bytes(), machine.cycles()
    used = {
        "flash_bytes": image.flash_bytes,
        "ram_bytes": image.ram_bytes + stack + (sum(sizes) if buffers else 0),
        "stack_bytes": stack,
    }
    limits = [
        ("flash_bytes", target.flash_bytes, "the board's flash"),
        ("ram_bytes", target.ram_bytes, "the board's RAM"),
        *((figure, target.budget.get(figure), "its budget") for figure in used),
    ]
    each = target.flash_wait_factor / len(rows)
    return ModelProfile(
        board=target.name,
        cycles=round(spent[-1] * each),
        worst_cycles=round(worst * target.flash_wait_factor),
        flash_bytes=used["flash_bytes"],
        ram_bytes=used["ram_bytes"],
        exceeded=tuple(
            f"{figure} is {used[figure]:,}, and {what} is {limit:,.0f}"
            for figure, limit, what in limits
            if limit is not None and used[figure] > limit
        ),
        layers=tuple(LayerCost(name, round(by_layer[name] * each)) for name in layers.values()),
    )
