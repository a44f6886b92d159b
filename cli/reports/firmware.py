"""The page of `profile` and `verify`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..._audio.recording import Audio
from ..._profile import profile, verify_profiled
from ...board_sim.board import load_board
from ...board_sim.machine.profile import Profile
from ...board_sim.verification import Verification
from ...codegen.library.layout import KERNELS
from ...common.errors import StethosError
from ...common.files import PathLike
from ..output import warn
from . import picture_uri, render, write_page
from .listings import listings
from .style import BLUE, ORANGE, RED, legend_above, stacked

_MOST_STEPS = 3000


def write_profile_report(
    path: Path, results: Mapping[str, Profile], audio: Audio | None, build: dict[str, Any] | None
) -> None:
    """A section for each board. A pipeline, as `build` describes it, is compared with float."""
    library = None if build is None else build["sources"] or KERNELS
    sections = [firmware_section(result, board, library) for board, result in results.items()]
    if build is not None:
        board = next(iter(results))
        try:
            sections.append(firmware_section(verify_profiled(audio, board=board, **build), board))
        except StethosError as error:
            warn(f"warning: {path}: has no comparison with float: {error}")
    write_page(path, "firmware", sections)


def write_verification_report(
    path: Path, result: Verification, audio: Audio | None, build: dict[str, Any]
) -> None:
    """The verification, and then a profile of the pipeline that `build` describes."""
    board = build["board"]
    sections = [firmware_section(result, board)]
    try:
        library = build["sources"] or KERNELS
        sections.append(firmware_section(profile(audio, **build), board, library))
    except StethosError as error:
        warn(f"warning: {path}: has no profile: {error}")
    write_page(path, "firmware", sections)


def firmware_section(
    result: Profile | Verification, board: PathLike, library: Path | None = KERNELS
) -> str:
    """`library` is the copy of our C that a pipeline was built from."""
    if isinstance(result, Verification):
        return render("verification", verification=result)
    target = load_board(board)

    def limit(figure: str, hardware: int | None) -> float | None:
        return min(filter(None, (hardware, target.budget.get(figure))), default=None)

    budget = min(
        target.budget.get("cycles_per_second", result.clock_hz),
        target.budget.get("cpu_load", 1) * result.clock_hz,
    )
    block, margin = limit("worst_block_cycles", result.block_deadline_cycles), 1 + result.margin
    ram = limit("ram_bytes", target.ram_bytes)
    limits = [
        ("cycles per second, with the margin", result.cycles_per_second * margin, budget),
        ("cycles in the worst block, with the margin", result.worst_block_cycles * margin, block),
        ("bytes of RAM", result.ram_bytes, ram),
        ("of which stack", result.stack_bytes, limit("stack_bytes", None) or ram),
        ("bytes of flash", result.flash_bytes, limit("flash_bytes", target.flash_bytes)),
    ]
    return render(
        "profile",
        profile=result,
        budget=budget,
        limits=limits,
        timeline=picture_uri(block_timeline(result)),
        listings=listings(result.lines, library),
    )


def block_timeline(result: Profile) -> Figure:
    """Where blocks outnumber the dots, each step shows the worst of several."""
    cycles, deadline = np.array(result.block_cycles) / 1000, result.block_deadline_cycles / 1000
    starts = np.arange(0, len(cycles), len(cycles) // _MOST_STEPS + 1)
    edges = np.append(starts, len(cycles)) * result.duration_s / len(cycles)
    figure, (panel,) = stacked([2.2])
    panel.stairs(np.maximum.reduceat(cycles, starts), edges, fill=True, color=BLUE, label="block")
    panel.set(xlim=(0, edges[-1]), xlabel="time, s", ylabel="thousand cycles")
    if cycles.max() < deadline / 3:
        # With the deadline in the picture, the blocks would be too small to tell apart.
        title = f"The deadline, {deadline:,.0f}, is far above this picture."
        panel.set_title(title, loc="left", fontsize=10)
    else:
        panel.axhline(deadline, color=RED, label=f"deadline: {deadline:,.0f}")
        allowed = deadline / (1 + result.margin)
        if allowed < deadline:
            panel.axhline(allowed, color=ORANGE, ls="--", label="less the margin")
    legend_above(panel)
    return figure
