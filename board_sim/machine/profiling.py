"""Measures a pipeline's modelled cycles and its memory against a board's budget."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from typing import Any

from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.stages.front_end import RATE_OF
from ...common.errors import StethosError
from ...common.progress import tracked
from ...reference import RATE
from ...reference.arrays import Samples
from ..board import Board
from ..building.image import CODE_RAM
from ..own_c.function import FunctionFirmware
from ..running.firmware import HARNESS, Firmware
from ..running.kit import KitFirmware
from ..running.session import cut
from .baseline import Change
from .costs import Cost, Placement, StageCost, Tally, per_second, worth_placing
from .counter import NOBODY
from .footprint import symbols_by_owner
from .tracer import Added

BLOCK = 64
"""Samples per call at 4 kHz: 16 ms, a usual size for a microphone's DMA buffer."""

WIRING = "wiring"
"""The name for cycles outside every stage, in the pipeline's own push."""

AnyFirmware = Firmware | KitFirmware | FunctionFirmware

_FROM_CYCLES = ("cycles_per_second", "cpu_load", "worst_block_cycles", "cpu_current_ua")


@dataclass(frozen=True)
class Profile:
    """All cycles are modelled. They include the board's memory, or else its `flash_wait_factor`.

    `zero_wait_cycles_per_second` has neither, and `added_cycles_per_second` is the rest by cause.

    `ram_bytes` includes the stack. `cpu_current_ua` is the core's mean current if it sleeps at no
    cost between blocks. `exceeded` lists what is over, and `changes` what differs from a baseline.
    """

    board: str
    core: str
    clock_hz: int
    compiler: str
    cycle_model: str
    duration_s: float
    input_rate_hz: int
    cycles_per_second: int
    zero_wait_cycles_per_second: int
    stall_cycles_per_second: int
    added_cycles_per_second: dict[str, int]
    instructions_per_second: int
    cpu_load: float
    cpu_current_ua: float | None
    worst_block_cycles: int
    block_deadline_cycles: int
    init_cycles: int
    flush_cycles: int
    margin: float
    flash_wait_factor: float
    flash_bytes: int
    ram_bytes: int
    stack_bytes: int
    budget: dict[str, float]
    stages: tuple[StageCost, ...]
    functions: tuple[Cost, ...] = field(repr=False)
    worth_placing: tuple[Placement, ...] = field(repr=False)
    block_cycles: tuple[int, ...] = field(repr=False)
    self_test_cycles: int | None = None
    self_test_stack_bytes: int | None = None
    self_test_flash_bytes: int | None = None
    exceeded: tuple[str, ...] = ()
    changes: tuple[Change, ...] | None = None

    @property
    def fits(self) -> bool:
        return not self.exceeded

    def to_json(self) -> dict[str, Any]:
        content = asdict(self) | {"fits": self.fits}
        del content["block_cycles"]
        return content


def rate_of(pipeline: Pipeline) -> int:
    """The rate of the samples that `pipeline` takes: 4 kHz, unless it is a microphone front end."""
    first, *others = {RATE_OF.get(stage, RATE) for stage in pipeline.stages}
    if others:
        raise StethosError("a microphone stage has its own sample rate, so profile it by itself")
    return first


def profile_firmware(
    firmware: AnyFirmware,
    samples: Samples,
    board: Board,
    compiler: str = "zig",
    block: int = BLOCK,
) -> Profile:
    """Push `samples` in blocks as long as `block` at 4 kHz. Init and flush are counted apart."""
    rate = firmware.rate if isinstance(firmware, KitFirmware) else rate_of(firmware.pipeline)
    seconds, factor = len(samples) / rate, board.flash_wait_factor
    session = firmware.start(capture=(), memory=board.memory)
    machine = session.machine
    after_init, spent = Tally.of(machine), [0, _without_harness(machine.cycles())]
    size = block * rate // RATE
    for part in tracked(cut(samples, [size]), "profiling", -(-len(samples) // size)):
        session.push(part)
        spent.append(_without_harness(machine.cycles()))
    tally = Tally.of(machine) - after_init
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
        block_deadline_cycles=board.clock_hz * block // RATE,
        init_cycles=init,
        flush_cycles=flush,
        margin=board.margin,
        flash_wait_factor=factor,
        flash_bytes=firmware.flash_bytes,
        ram_bytes=firmware.image.ram_bytes + stack,
        stack_bytes=stack,
        budget=dict(board.budget),
        stages=tuple(
            StageCost(name or WIRING, *per_second(tally.owners[name], seconds, factor), *sizes)
            for name, sizes in _sizes(firmware).items()
        ),
        functions=tuple(sorted(functions, key=lambda cost: -cost.cycles_per_second)),
        worth_placing=worth_placing(firmware.image, by_symbol, total),
        block_cycles=tuple(blocks),
    )
    return replace(result, exceeded=_exceeded(result, board))


def _sizes(firmware: AnyFirmware) -> dict[str, tuple[int, int]]:
    """The RAM and flash of each stage, and last of all that belongs to none."""
    sizes, states = {}, firmware.state_bytes
    for name, symbols in symbols_by_owner(firmware.image, firmware.roots).items():
        placed = sum(symbol.size for symbol in symbols if symbol.address >= CODE_RAM)
        sizes[name] = states[name] + placed, sum(len(firmware.image.read(s)) for s in symbols)
    ram, flash = map(sum, zip(*sizes.values(), strict=True))
    return sizes | {NOBODY: (firmware.image.ram_bytes - ram, firmware.flash_bytes - flash)}


def _without_harness(by_owner: Mapping[str, int]) -> int:
    return sum(by_owner.values()) - by_owner[HARNESS]


def _exceeded(result: Profile, board: Board) -> tuple[str, ...]:
    limits = [
        ("worst_block_cycles", result.block_deadline_cycles, "the block's deadline"),
        ("ram_bytes", board.ram_bytes, "the board's RAM"),
        ("flash_bytes", board.flash_bytes, "the board's flash"),
        *((figure, limit, "its budget") for figure, limit in board.budget.items()),
    ]
    found = []
    for figure, limit, what in limits:
        used, note = getattr(result, figure), ""
        if figure in _FROM_CYCLES and board.margin:
            digits = None if isinstance(used, int) else 5
            used, note = round(used * (1 + board.margin), digits), " with the margin"
        if limit is not None and used > limit:
            found.append(f"{figure} is {used:,}{note}, and {what} is {limit:,.11g}")
    return tuple(found)
