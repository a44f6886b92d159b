"""A board's flash and its caches: the table `[memory]` of a board file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .board_keys import Quantity, check_keys

ASSUMED = "assumed"
"""The source of a figure that names none."""

_COMMAND_CLOCKS = 8
_SERIAL_MODES = {"dual": (16, 4), "quad": (12, 2)}
"""The clocks of the address with its mode and dummy bits, and the clocks of each byte."""

_CACHES = ("code_cache_bytes", "data_cache_bytes", "shared_cache_bytes")
_CACHE_SIZE = "in bytes", 0, 1 << 20, True
KEYS: dict[str, Quantity | str] = {
    "prefetch": "Whether the next line of code is read while one runs.",
    "wait_states": Quantity("What a read of flash loses.", "in cycles", 0, 2000, whole=True),
    "miss_cycles": Quantity(
        "What a miss in a cache loses; by default, `wait_states`.", "in cycles", 0, 2000, whole=True
    ),
    "line_bytes": Quantity("A line of a cache; by default 4.", "in bytes", 4, 256, whole=True),
    "fill_bytes": Quantity(
        "What one read brings, if that is less than a line.", "in bytes", 8, 256, whole=True
    ),
    "ways": Quantity(
        "The caches' associativity.", "the lines in a set, or 0 for all", 0, 256, whole=True
    ),
    "code_cache_bytes": Quantity("A cache for code; by default none.", *_CACHE_SIZE),
    "data_cache_bytes": Quantity("A cache for constants; by default none.", *_CACHE_SIZE),
    "shared_cache_bytes": Quantity("One cache for both, in place of those two.", *_CACHE_SIZE),
    "flash_mode": "`dual` or `quad`, for an external serial flash. Unless `wait_states` is given,"
    " it is then worked out from the clocks of a read. `profile` places the hot parts in RAM.",
    "flash_divisor": Quantity(
        "The serial flash's clock; by default 2.",
        "the core's cycles in each clock",
        1,
        8,
        whole=True,
    ),
    "continuous_read": "Whether the serial flash is read without a command each time.",
    "chain_cycles": Quantity(
        "For so long after a read of the serial flash, the next line costs only the clocks of its"
        " bytes. By default it never does.",
        "in cycles",
        0,
        2000,
        whole=True,
    ),
}


@dataclass(frozen=True)
class Memory:
    """The figures that `KEYS` explains, and the source of each that the board file gives."""

    wait_states: int = 0
    miss_cycles: int | None = None
    line_bytes: int = 4
    code_cache_bytes: int = 0
    data_cache_bytes: int = 0
    shared_cache_bytes: int = 0
    ways: int = 0
    prefetch: bool = False
    fill_bytes: int | None = None
    flash_mode: str | None = None
    flash_divisor: int = 2
    continuous_read: bool = False
    chain_cycles: int = 0
    sources: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def word_bytes(self) -> int:
        """What one read of flash brings."""
        return min(self.fill_bytes or self.line_bytes, self.line_bytes)

    @property
    def miss(self) -> int:
        """The cycles that a miss in a cache loses."""
        return self.wait_states if self.miss_cycles is None else self.miss_cycles

    @property
    def chained_miss(self) -> int:
        """The cycles of a miss that continues the last transfer from a serial flash."""
        if self.flash_mode is None:
            return self.miss
        _, byte_clocks = _SERIAL_MODES[self.flash_mode]
        return min(self.miss, byte_clocks * self.word_bytes * self.flash_divisor)

    def to_json(self) -> dict[str, dict[str, Any]]:
        """The figures that the board file gives, each with its source."""
        return {key: {"value": getattr(self, key), "source": s} for key, s in self.sources.items()}


def read_memory(table: Mapping[str, Any]) -> Memory:
    """Each figure is plain, or `{ value = ..., source = "..." }`. Raises ValueError if wrong."""
    values, sources = {}, {}
    for key, figure in table.items():
        given = figure if isinstance(figure, dict) else {"value": figure}
        if given.keys() - {"source"} != {"value"}:
            raise ValueError(f'memory.{key} is a plain value, or {{ value = 1, source = "text" }}')
        values[key], sources[key] = given["value"], str(given.get("source", ASSUMED))
    check_keys(values, KEYS, "memory.")
    memory = Memory(**values, sources=sources)
    _check(memory)
    if memory.flash_mode is None or "wait_states" in values:
        return memory
    address_clocks, byte_clocks = _SERIAL_MODES[memory.flash_mode]
    clocks = address_clocks + byte_clocks * memory.word_bytes
    clocks += 0 if memory.continuous_read else _COMMAND_CLOCKS
    source = f"worked out: {clocks} clocks of {memory.flash_mode} SPI"
    return replace(
        memory, wait_states=clocks * memory.flash_divisor, sources={"wait_states": source} | sources
    )


def _check(memory: Memory) -> None:
    for key in ("prefetch", "continuous_read"):
        if not isinstance(value := getattr(memory, key), bool):
            raise ValueError(f"memory.{key} is true or false, not {value!r}")
    for key in ("line_bytes", "fill_bytes"):
        if (value := getattr(memory, key)) and value.bit_count() != 1:
            raise ValueError(f"memory.{key} is a power of two, not {value}")
    if memory.flash_mode not in (None, *_SERIAL_MODES):
        raise ValueError(f'memory.flash_mode is "dual" or "quad", not {memory.flash_mode!r}')
    serial_only = {"flash_divisor", "continuous_read", "chain_cycles"} & memory.sources.keys()
    if serial_only and memory.flash_mode is None:
        raise ValueError(f"memory.{min(serial_only)} is for a serial flash, so it needs flash_mode")
    if memory.shared_cache_bytes and (memory.code_cache_bytes or memory.data_cache_bytes):
        raise ValueError(
            "memory.shared_cache_bytes holds both code and data, so code_cache_bytes and"
            " data_cache_bytes must be 0, also where the base sets them"
        )
    set_bytes = memory.line_bytes * (memory.ways or 1)
    for key in _CACHES:
        if (size := getattr(memory, key)) % set_bytes:
            raise ValueError(
                f"memory.{key} is in bytes, and a multiple of line_bytes times ways, which is"
                f" {set_bytes}: not {size}"
            )
