"""Compares a profile with a baseline, and fails it if it has grown by too much."""

import math
from dataclasses import replace
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import PathLike
from ..hotspots.views import walk
from .baseline import Figures, changes, figures, read_baseline
from .profile import Profile

GUARDED = {
    "cycles_per_second": "function",
    "worst_block_cycles": "function",
    "ram_bytes": "ram_bytes",
    "flash_bytes": "flash_bytes",
}
"""The totals that may not grow, each with the kind of figures that shows where it did."""

_MOST_NAMED = 5


class Gate:
    """The baseline is read at once, so that a bad one is refused before the work starts."""

    def __init__(self, baseline: PathLike | None, max_increase: float | None, board: str) -> None:
        if max_increase is not None and baseline is None:
            raise StethosError("--max-increase needs --baseline")
        if max_increase is not None and not 0 <= max_increase < math.inf:
            raise StethosError(f"--max-increase is a percentage of 0 or more, not {max_increase:g}")
        self._old = None if baseline is None else read_baseline(Path(baseline), board)
        self._max_increase = max_increase

    def judge(self, result: Profile) -> Profile:
        """`result` with its `changes`, and with its `regressions` if there is a limit."""
        if self._old is None:
            return result
        new = figures(result.to_json())
        found = changes(self._old, new)
        if self._max_increase is None:
            return replace(result, changes=found)
        regressions = (_regression(t, self._old, new, self._max_increase, result) for t in GUARDED)
        unlike = [
            f"the baseline's {each.name} is {each.old}, and this profile's is {each.new}"
            for each in found
            if each.kind == "setting"
        ]
        return replace(
            result,
            changes=found,
            regressions=tuple(filter(None, regressions)),
            warnings=(*result.warnings, *unlike),
        )


def _regression(total: str, old: Figures, new: Figures, percent: float, result: Profile) -> str:
    before, now = float(old["total", total]), float(new["total", total])
    if 100 * (now - before) <= percent * before:
        return ""
    by = f" by {now / before - 1:.1%}," if before else ""
    sentence = f"{total} grew{by} from {before:,.0f} to {now:,.0f}, and {percent:g}% is allowed."
    kind = GUARDED[total]
    if not any(key[0] == kind for key in old):  # An earlier release did not record these.
        return sentence
    growth = {key[1]: float(new[key]) - float(old.get(key, 0)) for key in new if key[0] == kind}
    grown = sorted((name for name in growth if growth[name] > 0), key=lambda name: -growth[name])
    unit = "cycles/s" if kind == "function" else "bytes"
    named = [f"{n} (+{growth[n]:,.0f} {unit}{_caller(n, result)})" for n in grown[:_MOST_NAMED]]
    return f"{sentence} What grew most: {', '.join(named)}." if named else sentence


def _caller(name: str, result: Profile) -> str:
    """A compiler's helper, whose name starts with an underscore, is explained by its caller."""
    chains = [chain for chain in walk(result.calls) if chain[-1].name == name]
    if not name.startswith("_") or not chains:
        return ""
    costliest = max(chains, key=lambda chain: chain[-1].own_cycles_per_second)
    callers = [call.name for call in costliest if not call.name.startswith("_")]
    return f", called from {callers[-1]}" if callers else ""
