"""Runs firmware on a recording, and measures its modelled cycles and its memory."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from numpy.typing import NDArray

from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.stages.front_end import RATE_OF
from ...common.errors import StethosError
from ...common.progress import tracked
from ...reference import RATE
from ..board import Board
from ..hotspots.advice import advise
from ..hotspots.dwarf import DamagedDebugInformation
from ..hotspots.source_lines import source_lines
from ..hotspots.stacks import stacks_of
from ..hotspots.views import call_tree, line_costs
from ..own_c.function import FunctionFirmware
from ..running.firmware import HARNESS, Firmware
from ..running.kit import KitFirmware
from ..running.session import cut
from .call_paths import CallPath
from .costs import Cost, StageCost, Tally, per_second, worth_placing
from .counter import NOBODY
from .emulator import Machine
from .footprint import memory_by_owner, symbol_sizes
from .limits import exceeded
from .profile import Profile as Profile
from .tracer import Added

BLOCK = 64
"""Samples per call at 4 kHz: 16 ms, a usual size for a microphone's DMA buffer."""

WIRING = "wiring"
"""The name for all that is outside every stage, such as the pipeline's own push."""

AnyFirmware = Firmware | KitFirmware | FunctionFirmware


def rate_of(pipeline: Pipeline) -> int:
    """The rate of the samples that `pipeline` takes: 4 kHz, unless it is a microphone front end."""
    first, *others = {RATE_OF.get(stage, RATE) for stage in pipeline.stages}
    if others:
        raise StethosError("a microphone stage has its own sample rate, so profile it by itself")
    return first


def profile_firmware(
    firmware: AnyFirmware,
    samples: NDArray[Any],
    board: Board,
    compiler: str = "zig",
    hotspots: bool = False,
) -> Profile:
    """Push `samples` in blocks. Init and flush are counted apart.

    With `hotspots`, the profile also has its call tree, its cycles by line and its advice.
    """
    rate = rate_of(firmware.pipeline) if isinstance(firmware, Firmware) else firmware.rate
    size = firmware.block if isinstance(firmware, FunctionFirmware) else BLOCK * rate // RATE
    block_s = size / rate if isinstance(firmware, FunctionFirmware) else BLOCK / RATE
    seconds, factor = len(samples) / rate, board.flash_wait_factor
    session = firmware.start(capture=(), memory=board.memory)
    machine = session.machine
    after_init, spent = Tally.of(machine), [0, _without_harness(machine.cycles())]
    root = machine.counter.follow_calls() if hotspots else None
    for block in tracked(cut(samples, [size]), "profiling", -(-len(samples) // size)):
        session.push(block)
        spent.append(_without_harness(machine.cycles()))
    tally = Tally.of(machine) - after_init
    detail = {} if root is None else _hotspots(machine, root, seconds, factor)
    session.finish()
    spent.append(_without_harness(machine.cycles()))

    init, *blocks, flush = (round((end - start) * factor) for start, end in pairwise(spent))
    own = [counts for owner, counts in tally.owners.items() if owner != HARNESS]
    totals = [sum(column) for column in zip(*own, strict=True)]
    total, zero_wait, stalls = per_second(totals, seconds, factor)
    functions = [
        Cost(name, *per_second(counts, seconds, factor))
        for name, counts in tally.functions.items()
        if counts[0] and not name.startswith(HARNESS)
    ]
    by_symbol = {n: c / seconds for n, c in tally.stalls.items() if not n.startswith(HARNESS)}
    current, stack = board.run_current_ua_per_mhz, machine.stack_bytes()
    heap = getattr(session, "heap_bytes", 0)
    result = Profile(
        board=board.name,
        core=board.core.name,
        clock_hz=board.clock_hz,
        compiler=compiler,
        cycle_model=board.core.cycle_model,
        duration_s=seconds,
        input_rate_hz=rate,
        cycles_per_second=total,
        zero_wait_cycles_per_second=zero_wait,
        stall_cycles_per_second=stalls,
        added_cycles_per_second=Added(*(round(c / seconds) for c in totals[1:]))._asdict(),
        instructions_per_second=round(_without_harness(tally.instructions) / seconds),
        cpu_load=round(total / board.clock_hz, 5),
        cpu_current_ua=None if current is None else round(current * total / 1e6, 1),
        worst_block_cycles=max(blocks),
        block_deadline_cycles=int(round(board.clock_hz * block_s, 3)),
        init_cycles=init,
        flush_cycles=flush,
        margin=board.margin,
        flash_wait_factor=factor,
        flash_bytes=firmware.flash_bytes,
        ram_bytes=firmware.image.ram_bytes + stack + heap,
        stack_bytes=stack,
        heap_bytes=heap,
        budget=dict(board.budget),
        stages=tuple(
            StageCost(name or WIRING, *per_second(tally.owners[name], seconds, factor), *sizes)
            for name, sizes in _stage_sizes(firmware).items()
        ),
        functions=tuple(sorted(functions, key=lambda cost: -cost.cycles_per_second)),
        worth_placing=worth_placing(firmware.image, by_symbol, total),
        block_cycles=tuple(blocks),
        sizes=tuple(s for s in symbol_sizes(firmware.image) if not s.name.startswith(HARNESS)),
        **detail,
    )
    return replace(result, exceeded=exceeded(result, board))


def _hotspots(machine: Machine, root: CallPath, seconds: float, factor: float) -> dict[str, Any]:
    """The fields of a profile that say where its cycles go."""
    warnings = []
    try:
        stacks = stacks_of(machine, root, source_lines(machine.image.elf), seconds, factor, HARNESS)
    except DamagedDebugInformation as error:
        warnings.append(f"the image has no cycles by line, since {error}")
        stacks = stacks_of(machine, root, None, seconds, factor, HARNESS)
    views = {"calls": call_tree(stacks), "lines": line_costs(stacks), "advice": advise(stacks)}
    return views | {"warnings": tuple(warnings)}


def _stage_sizes(firmware: AnyFirmware) -> dict[str, tuple[int, int]]:
    """The RAM and flash of each stage, and last of all that belongs to none."""
    sizes = {
        name: (firmware.state_bytes[name] + ram, flash)
        for name, (ram, flash) in memory_by_owner(firmware.image, firmware.roots).items()
    }
    ram, flash = map(sum, zip(*sizes.values(), strict=True))
    return sizes | {NOBODY: (firmware.image.ram_bytes - ram, firmware.flash_bytes - flash)}


def _without_harness(by_owner: Mapping[str, int]) -> int:
    return sum(by_owner.values()) - by_owner[HARNESS]
