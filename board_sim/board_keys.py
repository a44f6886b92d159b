"""Checks the keys of a table in a board file, and names a wrong key or unit."""

import difflib
from collections.abc import Mapping
from typing import Any, NamedTuple


class Quantity(NamedTuple):
    """The range is wide enough for any microcontroller, and narrow enough to catch a wrong unit."""

    meaning: str
    unit: str
    least: float
    most: float
    whole: bool = False


def check_keys(
    table: Mapping[str, Any], keys: Mapping[str, Quantity | str], prefix: str = ""
) -> None:
    """Raise ValueError for a key outside `keys`, or for a number out of its range.

    A key that is not a number has only its meaning in `keys`.
    """
    numbers = {key: kind for key, kind in keys.items() if isinstance(kind, Quantity)}
    for key, value in table.items():
        if key not in keys:
            raise ValueError(
                f"unknown key {prefix + key!r}{_hint(key, numbers)}; the keys are {', '.join(keys)}"
            )
        if key not in numbers:
            continue
        _, unit, least, most, whole = numbers[key]
        if type(value) not in ((int,) if whole else (int, float)) or not least <= value <= most:
            raise ValueError(
                f"{prefix}{key} is {unit}: a {'whole' if whole else 'plain'} number from"
                f" {least:,.10g} to {most:,.11g}, not {value!r}"
            )


def _hint(key: str, numbers: Mapping[str, Quantity]) -> str:
    close = difflib.get_close_matches(key.lower(), numbers, 1, 0.5)
    return f" (did you mean {close[0]}, which is {numbers[close[0]].unit}?)" if close else ""
