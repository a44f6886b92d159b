"""What one prediction of a converted model costs on a board."""

from collections.abc import Mapping
from itertools import pairwise

from ..codegen.conversion.converted import ModelProfile
from ..common.files import PathLike
from ..reference.arrays import Ints
from .board import load_board
from .building.compiler import build_image
from .building.image import Image
from .machine.emulator import SCRATCH, Machine


def profile_model(
    files: Mapping[str, str], entry: str, rows: Ints, board: PathLike
) -> ModelProfile:
    """Call `entry` on each row of features, with room for any scores as its second argument."""
    target = load_board(board)
    image = Image(build_image(files, target.core, [entry]), target.core)
    machine, spent = Machine(image, memory=target.memory), [0]
    for row in rows.astype("<i4"):
        machine.write(SCRATCH, row.tobytes())
        machine.call(entry, SCRATCH, SCRATCH + row.nbytes)
        spent.append(sum(machine.cycles().values()))
    worst = max(end - start for start, end in pairwise(spent))
    stack = machine.stack_bytes()
    used = {
        "flash_bytes": image.flash_bytes,
        "ram_bytes": image.ram_bytes + stack,
        "stack_bytes": stack,
    }
    limits = [
        ("flash_bytes", target.flash_bytes, "the board's flash"),
        ("ram_bytes", target.ram_bytes, "the board's RAM"),
        *((figure, target.budget.get(figure), "its budget") for figure in used),
    ]
    return ModelProfile(
        board=target.name,
        cycles=round(spent[-1] / len(rows) * target.flash_wait_factor),
        worst_cycles=round(worst * target.flash_wait_factor),
        flash_bytes=used["flash_bytes"],
        ram_bytes=used["ram_bytes"],
        exceeded=tuple(
            f"{figure} is {used[figure]:,}, and {what} is {limit:,.0f}"
            for figure, limit, what in limits
            if limit is not None and used[figure] > limit
        ),
    )
