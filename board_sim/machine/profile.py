"""What a profile holds."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ..hotspots.advice import Advice
from ..hotspots.views import Call, LineCost
from .baseline import Change
from .costs import Cost, Placement, StageCost
from .footprint import Size


@dataclass(frozen=True)
class RecordingCost:
    """The figures of one recording, in a profile of several."""

    file: str
    """The recording's name."""
    cycles_per_second: int
    """Its mean modelled cycles."""
    worst_block_cycles: int
    """Its costliest block."""
    ram_bytes: int
    """Its RAM, with the stack and the heap."""


@dataclass(frozen=True)
class FromFlash:
    """The figures of the same firmware if all its code and tables stay in flash."""

    cycles_per_second: int
    """The mean cost of a second of audio."""
    worst_block_cycles: int
    """The cycles of the costliest block."""
    ram_bytes: int
    """The variables and the stack."""


@dataclass(frozen=True)
class Profile:
    """The modelled cycles and the memory of firmware on one board.

    With several recordings, each figure is the worst of them. The tables of stages, functions,
    calls and lines are then those of the recording that has the most cycles per second.
    """

    board: str
    """The board's name."""
    core: str
    """Its processor core."""
    clock_hz: int
    """The core's clock."""
    compiler: str
    """The compiler and its extra flags, or the name of an image that you linked."""
    cycle_model: str
    """`modelled`, or `modelled, unvalidated` for a core that can be over 10% from silicon."""
    duration_s: float
    """The length of the audio that was run."""
    input_rate_hz: int
    """The rate of the samples that the firmware was given."""
    cycles_per_second: int
    """The mean cost of a second of audio, with the board's memory or its `flash_wait_factor`."""
    zero_wait_cycles_per_second: int
    """The same cost if the memory had no wait states."""
    stall_cycles_per_second: int
    """The cycles that are lost in waiting for flash."""
    added_cycles_per_second: dict[str, int]
    """What the memory model adds, as `code_stalls`, `data_stalls`, `unaligned` and `skipped`."""
    instructions_per_second: int
    """The instructions for a second of audio."""
    cpu_load: float
    """The share of the core's cycles that the firmware takes."""
    cpu_current_ua: float | None
    """The core's mean current if it sleeps at no cost between blocks, if the board gives one."""
    worst_block_cycles: int
    """The cycles of the costliest block."""
    block_deadline_cycles: int
    """The cycles that the core has in the time of one block."""
    init_cycles: int
    """The cycles before the first block, which include those of C++ constructors."""
    flush_cycles: int
    """The cycles after the last block."""
    margin: float
    """The board's allowance for the model's error, which is added to cycles before a limit."""
    flash_wait_factor: float
    """The board file's factor on cycles, or 1 where the memory is modelled."""
    flash_bytes: int
    """The code, the constants and the initial values of variables."""
    ram_bytes: int
    """The variables, the stack and the heap."""
    stack_bytes: int
    """The deepest that the stack has been."""
    budget: dict[str, float]
    """The limits of the board file's `[budget]`."""
    stages: tuple[StageCost, ...]
    """The cost of each stage. `wiring` is all that belongs to none."""
    functions: tuple[Cost, ...] = field(repr=False)
    """The cycles in each function's own code, the costliest first."""
    worth_placing: tuple[Placement, ...] = field(repr=False)
    """The functions and tables that would gain most from being placed in RAM."""
    block_cycles: tuple[int, ...] = field(repr=False)
    """The cycles of every block. They are not in the JSON."""
    self_test_cycles: int | None = None
    """What `stethos_self_test` takes, or `null` if it cannot be built, as for your own function."""
    self_test_stack_bytes: int | None = None
    """The stack that the self-test takes."""
    self_test_flash_bytes: int | None = None
    """The flash that linking the self-test adds."""
    exceeded: tuple[str, ...] = ()
    """A sentence for each limit of the board that is passed."""
    changes: tuple[Change, ...] | None = None
    """Each difference from the baseline, or `null` without one."""
    regressions: tuple[str, ...] | None = None
    """A sentence for each figure that has grown by more than `--max-increase`, if that is given."""
    heap_bytes: int = 0
    """The furthest that the heap has grown."""
    calls: tuple[Call, ...] = field(default=(), repr=False)
    """The call tree, from the functions that the simulator calls for each block."""
    lines: tuple[LineCost, ...] = field(default=(), repr=False)
    """The cycles of each source line, the costliest first."""
    advice: tuple[Advice, ...] = field(default=(), repr=False)
    """The lines that are worth changing, and why."""
    sizes: tuple[Size, ...] = field(default=(), repr=False)
    """The memory of each function and variable."""
    console: str = field(default="", repr=False)
    """What the firmware has printed."""
    recordings: tuple[RecordingCost, ...] = field(default=(), repr=False)
    """The figures of each recording, if there are several."""
    from_flash: FromFlash | None = None
    """On a board with an external flash, the hot parts are placed in RAM, as under its SDK.
    These are then the figures with `-DSTETHOS_HOT_PARTS_IN_FLASH`. Otherwise this is `null`."""
    warnings: tuple[str, ...] = ()
    """What may make the figures misleading."""

    @property
    def fits(self) -> bool:
        """Whether the firmware is within every limit of the board."""
        return not self.exceeded

    @property
    def passed(self) -> bool:
        """Whether it fits, and has not grown by more than is allowed."""
        return self.fits and not self.regressions

    def to_json(self) -> dict[str, Any]:
        content = asdict(self) | {"fits": self.fits, "passed": self.passed}
        del content["block_cycles"]
        return content
