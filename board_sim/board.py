"""Board files: a chip's core, clock and memory, and a product's budgets, in TOML."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..common.errors import StethosError
from ..common.files import PathLike, read_text
from .board_keys import Quantity, check_keys
from .board_memory import Memory, read_memory
from .building.cores import CORES, Core

VERSION = 1
SHIPPED = Path(__file__).parent / "boards"
MARGIN = 0.15

_TABLES = ("memory", "budget")
_REQUIRED = ("core", "clock_mhz", "ram_kib")
KEYS: dict[str, Quantity | str] = {
    "version": f"The version of the format, which is {VERSION}.",
    "name": "The board's name. By default it is that of the file.",
    "base": "A shipped board, which supplies the keys that are left out.",
    "core": f"One of {', '.join(CORES)}. It is needed without `base`.",
    "memory": "A table of the flash's wait states and caches. Without it, flash never waits.",
    "budget": "A table of your product's limits.",
    "clock_mhz": Quantity(
        "The core's clock, which is needed without `base`.", "in MHz", 0.01, 3000
    ),
    "ram_kib": Quantity("The RAM, which is needed without `base`.", "in KiB", 0.25, 16_000),
    "flash_kib": Quantity("The flash. Leave it out if that is external.", "in KiB", 1, 32_768),
    "run_current_ua_per_mhz": Quantity(
        "What the running core draws.", "in microamps per MHz", 1, 2000
    ),
    "flash_wait_factor": Quantity(
        "It takes the place of `memory`. A good value is the count on your real board over"
        " `zero_wait_cycles_per_second`.",
        "a factor on cycles, such as 1.2",
        1,
        20,
    ),
    "margin": Quantity(
        "It is added to cycles before they meet a deadline or a budget. Without `base`, or with"
        f" `flash_wait_factor`, its default is {MARGIN}.",
        "a fraction, such as 0.15",
        0,
        1,
    ),
}
BUDGETS = {
    "cycles_per_second": Quantity("The mean cost, with the margin.", "in cycles", 1000, 1e10),
    "cpu_load": Quantity("The mean load, with the margin.", "a fraction, such as 0.05", 1e-6, 1),
    "worst_block_cycles": Quantity("The slowest block, with the margin.", "in cycles", 100, 1e9),
    "cpu_current_ua": Quantity("The core's mean current, with the margin.", "in microamps", 1, 1e6),
    "flash_bytes": Quantity("The code and tables.", "in bytes", 256, 1e9),
    "ram_bytes": Quantity("All RAM, including the stack.", "in bytes", 256, 1e9),
    "stack_bytes": Quantity("The deepest stack.", "in bytes", 32, 1e9),
}


@dataclass(frozen=True)
class Board:
    """`memory` is None where `flash_wait_factor` multiplies the cycles in its place. `margin` is
    added to cycles before they are held against a limit. `budget` has limits by the name of a
    profile's figure."""

    name: str
    core: Core
    clock_hz: int
    ram_bytes: int
    flash_bytes: int | None
    run_current_ua_per_mhz: float | None
    margin: float = MARGIN
    flash_wait_factor: float = 1.0
    budget: Mapping[str, float] = field(default_factory=dict, hash=False)
    memory: Memory | None = None

    @property
    def sdk_flags(self) -> tuple[str, ...]:
        """What makes `stethos/base.h` place the hot parts as it does under this board's SDK."""
        return ("-DSTETHOS_EXTERNAL_FLASH",) if self.memory and self.memory.flash_mode else ()


def known_boards() -> list[Board]:
    return [_read(path) for path in _shipped().values()]


def load_board(board: Board | PathLike) -> Board:
    """A known board by name, or a board file by path."""
    if isinstance(board, Board):
        return board
    path = _shipped().get(str(board).lower(), Path(board))
    if not path.is_file() and path.suffix.lower() != ".toml":
        names = ", ".join(_shipped())
        raise StethosError(f"unknown board {str(board)!r}; use {names} or a .toml file")
    return _read(path)


def _shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}


def _read(path: Path) -> Board:
    try:
        table = _table(path)
        memory = read_memory(table.get("memory", {}))
    except tomllib.TOMLDecodeError as error:
        raise StethosError(f"{path}: not valid TOML: {error}") from error
    except RecursionError as error:
        raise StethosError(f"{path}: not a board file: its values nest too deeply") from error
    except ValueError as error:
        raise StethosError(f"{path}: {error}") from error
    return Board(
        name=str(table["name"]),
        core=CORES[table["core"]],
        clock_hz=round(table["clock_mhz"] * 1e6),
        ram_bytes=round(table["ram_kib"] * 1024),
        flash_bytes=round(table["flash_kib"] * 1024) if "flash_kib" in table else None,
        run_current_ua_per_mhz=table.get("run_current_ua_per_mhz"),
        margin=table.get("margin", MARGIN),
        flash_wait_factor=table.get("flash_wait_factor", 1.0),
        budget=table.get("budget", {}),
        memory=None if "flash_wait_factor" in table else memory,
    )


def _table(path: Path) -> dict[str, Any]:
    """The file's keys over those of its base. Raises ValueError for a wrong one."""
    table: dict[str, Any] = {"name": path.stem} | tomllib.loads(read_text(path))
    if table.get("version", VERSION) != VERSION:
        raise ValueError(f"format version {table['version']}; this release reads {VERSION}")
    for key in _TABLES:
        if not isinstance(table.get(key, {}), dict):
            raise ValueError(f"{key} must be a table, which starts with the line [{key}]")
    if "flash_wait_factor" in table and "memory" in table:
        raise ValueError("flash_wait_factor takes the place of [memory], so give only one of them")
    if "base" in table:
        table = _over(_table(_shipped()[_choice("base", table["base"], _shipped())]), table)
    check_keys(table, KEYS)
    budget = table.get("budget", {})
    check_keys(budget, BUDGETS, prefix="budget.")
    for key in _REQUIRED:
        if key not in table:
            raise ValueError(f"the key {key!r} is missing")
    if "cpu_current_ua" in budget and "run_current_ua_per_mhz" not in table:
        raise ValueError("budget.cpu_current_ua needs run_current_ua_per_mhz")
    return table | {"core": _choice("core", table["core"], CORES)}


def _over(base: dict[str, Any], table: dict[str, Any]) -> dict[str, Any]:
    if "flash_wait_factor" in table:  # The base's margin is for the error of its memory model.
        return base | {"margin": MARGIN} | table
    return base | table | {"memory": base["memory"] | table.get("memory", {})}


def _choice(key: str, value: object, choices: Iterable[str]) -> str:
    if (name := str(value).lower()) not in choices:
        raise ValueError(f"unknown {key} {value!r}; use {', '.join(choices)}")
    return name
