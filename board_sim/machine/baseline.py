"""What has changed since an earlier profile."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...common.errors import StethosError
from ...common.files import read_text
from ...reference import RATE

_SETTINGS = ("board", "clock_hz", "compiler", "flash_wait_factor", "duration_s")
_TOTALS = ("cycles_per_second", "worst_block_cycles", "flash_bytes", "ram_bytes", "stack_bytes")
_LATER_TOTALS = ("zero_wait_cycles_per_second",)
"""Those that a profile from release 0.1.0 lacks."""

_REPORTED = ("setting", "total", "stage", "function")

Figures = dict[tuple[str, str], float | str]
"""By kind and name. The kinds `flash_bytes` and `ram_bytes` have the sizes of symbols."""


@dataclass(frozen=True)
class Change:
    """One figure that differs from the baseline's."""

    kind: str
    """`setting`, `total`, `stage` or `function`. The last two are cycles per second."""
    name: str
    """The key of the setting or the total, or the name of the stage or the function."""
    old: float | str | None
    """The baseline's value, or `null` if it has none."""
    new: float | str | None
    """This profile's value, or `null` if it has none."""


def read_baseline(path: Path, board: str) -> Figures:
    """The figures that `profile --json` printed. Of several boards' lines, those of `board`."""
    text = read_text(path)
    try:
        try:
            held = [figures(json.loads(text))]
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            held = [figures(json.loads(line)) for line in text.splitlines() if line.strip()]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise StethosError(f"{path}: not the output of profile --json: {cause}") from error
    wanted = [each for each in held if len(held) == 1 or each.get(("setting", "board")) == board]
    if len(wanted) != 1:
        raise StethosError(f"{path}: has {len(wanted)} profiles for the board {board}, not one")
    return wanted[0]


def figures(profile: dict[str, Any]) -> Figures:
    found: Figures = {("setting", key): str(profile[key]) for key in _SETTINGS if key in profile}
    found |= {("total", key): _number(profile[key]) for key in _TOTALS}
    found["setting", "input_rate_hz"] = str(profile.get("input_rate_hz", RATE))
    found |= {("total", key): _number(profile[key]) for key in _LATER_TOTALS if key in profile}
    for kind, costs in (("stage", profile["stages"]), ("function", profile.get("functions", ()))):
        found |= {(kind, str(cost["name"])): _number(cost["cycles_per_second"]) for cost in costs}
    for kind in ("flash_bytes", "ram_bytes"):
        found |= {(kind, str(s["name"])): _number(s[kind]) for s in profile.get("sizes", ())}
    if "heap_bytes" in profile:
        found["ram_bytes", "the heap"] = _number(profile["heap_bytes"])
        found["ram_bytes", "the stack"] = found["total", "stack_bytes"]
    return found


def changes(old: Figures, new: Figures) -> tuple[Change, ...]:
    keys = [key for kind in _REPORTED for key in new | old if key[0] == kind]
    return tuple(Change(*k, old.get(k), new.get(k)) for k in keys if old.get(k) != new.get(k))


def _number(value: float) -> float:
    if not math.isfinite(value) or value < 0:
        raise ValueError(f"it holds {value}")
    return value
