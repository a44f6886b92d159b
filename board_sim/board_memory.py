"""A board's flash and its caches: the table `[memory]` of a board file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .board_keys import Quantity, check_keys

ASSUMED = "assumed"
"""The source of a figure that names none."""

_CACHES = ("code_cache_bytes", "data_cache_bytes", "shared_cache_bytes")
_CACHE_SIZE = "in bytes", 0, 1 << 20, True
KEYS: dict[str, Quantity | str] = {
    "prefetch": "Whether the next line of code is read while one runs.",
    "wait_states": Quantity("What a read of flash loses.", "in cycles", 0, 2000, whole=True),
    "miss_cycles": Quantity(
        "What a miss in a cache loses; by default, `wait_states`.", "in cycles", 0, 2000, whole=True
    ),
    "line_bytes": Quantity("What one read brings; by default 4.", "in bytes", 4, 256, whole=True),
    "ways": Quantity(
        "The caches' associativity.", "the lines in a set, or 0 for all", 0, 256, whole=True
    ),
    "code_cache_bytes": Quantity("A cache for code; by default none.", *_CACHE_SIZE),
    "data_cache_bytes": Quantity("A cache for constants; by default none.", *_CACHE_SIZE),
    "shared_cache_bytes": Quantity("One cache for both, in place of those two.", *_CACHE_SIZE),
}


@dataclass(frozen=True)
class Memory:
    """A read of flash loses `wait_states`, or behind a cache `miss_cycles` if it misses.

    Flash is read in lines, and a set of `ways` lines replaces its least recently used. With
    `prefetch`, the next line of code is read while one runs. `sources` is by figure.
    """

    wait_states: int = 0
    miss_cycles: int | None = None
    line_bytes: int = 4
    code_cache_bytes: int = 0
    data_cache_bytes: int = 0
    shared_cache_bytes: int = 0
    ways: int = 0
    prefetch: bool = False
    sources: Mapping[str, str] = field(default_factory=dict, hash=False)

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
    return memory


def _check(memory: Memory) -> None:
    if not isinstance(memory.prefetch, bool):
        raise ValueError(f"memory.prefetch is true or false, not {memory.prefetch!r}")
    if memory.line_bytes.bit_count() != 1:
        raise ValueError(f"memory.line_bytes is a power of two, not {memory.line_bytes}")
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
