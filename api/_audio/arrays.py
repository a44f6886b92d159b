"""Finds the signals among a file's variables, and the rate and the times that belong to each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.errors import StethosError
from .channels import Track
from .counts import counts_of
from .origin import Origin
from .timebase import Clock, is_time, unit_in
from .timing import Rates, timing_of
from .variables import Variables

FEWEST_SAMPLES = 64
"""A shorter array is not a signal."""

_RATE = re.compile(
    r"\b(?:(?:s|f|samp\w*?) ?(?:rate|freq(?:uency)?)|f ?s(?:amp\w*)?|sr|sf)\b|^freq(?:uency)?$"
    r"|\brate\b|^hz$"
)
_INTERVAL = re.compile(r"\b(?:dt|ts|isi|(?:sampl\w*? ?)?(?:interval|period))\b")
_UNIT = re.compile(r"\b(?:k?hz|in|[mu]?s|sec\w*)\b")
_TIMES = re.compile(r"^(?:t|ts|tt|tm|tvec)\b|\bt$|time|micros|millis")
_LABELS = re.compile(r"(?:ch\w* ?)?(?:labels?|names?|titles?)|channels|columns")


@dataclass(frozen=True)
class _Column:
    """One signal of the `variable`."""

    variable: str
    label: str
    values: NDArray[Any]

    @property
    def is_numbered(self) -> bool:
        """Whether its label only says which column of a matrix it is."""
        return self.label.startswith(f"{self.variable}:")


def tracks_of(name: str, variables: Variables, rates: Rates) -> list[Track]:
    """Each row or column of numbers that is long enough and is not a time."""
    columns = [column for variable in variables for column in _columns(variable, variables)]
    rising = [is_time(column.values.astype(np.float64)) for column in columns]
    times = [column for column, rises in zip(columns, rising, strict=True) if rises]
    signals = [column for column, rises in zip(columns, rising, strict=True) if not rises]
    if not signals:
        raise StethosError(
            f"{name}: holds no row or column of {FEWEST_SAMPLES} or more samples;"
            " tables, objects and complex numbers are not read"
        )
    return [Track(s.label, partial(_open, name, s, times, variables, rates)) for s in signals]


def _columns(variable: str, variables: Variables) -> Iterator[_Column]:
    """Time runs along a matrix's longer side."""
    array = variables[variable]
    if array.dtype.kind not in "iuf" or array.ndim > 2 or max((0, *array.shape)) < FEWEST_SAMPLES:
        return
    rows = list(np.atleast_2d(array.T if len(array) == max(array.shape) else array))
    if variable == "data" and {"datastart", "dataend"} <= variables.keys():
        # LabChart puts its channels, and the blocks of each, end to end.
        spans = zip(variables["datastart"].flat, variables["dataend"].flat, strict=False)
        rows = [
            array[int(start) - 1 : int(end)] if start > 0 else array[:0] for start, end in spans
        ]
    numbered = [f"{variable}:{n}" * bool(variable) for n in range(1, len(rows) + 1)]
    labels = [variable] if len(rows) == 1 else _labels(variable, variables, len(rows)) or numbered
    for label, row in zip(labels, rows, strict=True):
        if len(row):
            yield _Column(variable, label, row)


def _labels(variable: str, variables: Variables, count: int) -> list[str] | None:
    """The names of a matrix's channels, from an array or from cells of text near it."""
    found: dict[str, list[str]] = {}
    for key, value in variables.items():
        whole = re.sub(r"\.\d+$", "", key)
        if value.dtype.kind in "US" and _LABELS.fullmatch(_words(whole)) and _sees(variable, whole):
            texts = [t.decode("latin-1") if isinstance(t, bytes) else str(t) for t in value.flat]
            found.setdefault(whole, []).extend(text.strip() for text in texts)
    return next((labels for labels in found.values() if len(labels) == count), None)


def _open(
    name: str, signal: _Column, times: list[_Column], variables: Variables, rates: Rates
) -> Origin:
    where, notes = f"{name}: {signal.label}" if signal.label else name, list[str]()
    values = signal.values.astype(np.float64)[:, None]
    if not np.isfinite(values).all():
        raise StethosError(f"{where}: holds NaN or infinite samples")
    # Any rising array of the same length could be a time, so it must be named or placed as one.
    clocks = [
        Clock(
            "" if each.is_numbered else _words(each.label), each.values.astype(np.float64), values
        )
        for each in times
        if len(each.values) == len(values)
        and (each.variable == signal.variable or _TIMES.search(_words(each.label)))
        and _sees(signal.variable, each.variable)
    ]
    stated = _stated_rate(signal, variables)
    # As in any file that describes itself, --rate yields to what the file states.
    states_one = stated is not None and rates.true is None
    timing = timing_of(where, Rates() if states_one else rates, stated, clocks, values, notes)
    counts = counts_of(where, values.copy(), notes) if signal.values.dtype != np.int16 else None
    samples = counts.to_samples(values) if counts else values / 2**15
    subtype, gain = (counts.subtype, counts.gain) if counts else ("PCM_16", 1.0)
    origin = Origin(
        name, timing.rate, 1, partial(timing.blocks, samples), subtype, None, gain, notes
    )
    origin.check_length(timing.frames(len(samples)))
    return origin.ignore_rate(rates.given) if states_one else origin


def _stated_rate(signal: _Column, variables: Variables) -> float | None:
    """From the nearest variable that gives a rate for this signal, or else for every signal."""
    own = set(re.findall(r"[a-z]+|\d+", f"{_words(signal.variable)} {_words(signal.label)}"))
    found: dict[tuple[int, int, bool], set[float]] = {}
    for key, value in variables.items():
        if value.dtype.kind not in "iuf" or not 0 < value.size < FEWEST_SAMPLES:
            continue
        words, numbers = _words(key), set(value[value > 0].astype(float).tolist())
        if not (mark := _RATE.search(words) or _INTERVAL.search(words)):
            continue
        rest = set(re.findall(r"[a-z]+|\d+", _UNIT.sub("", words.replace(mark[0], " "))))
        if mark.re is _INTERVAL:
            unit = unit_in(f"{words} {variables.get(f'{key}_units', '')}") or 1
            numbers = {round(1 / (number * unit), 3) for number in numbers}
        elif "khz" in words:
            numbers = {1000 * number for number in numbers}
        is_pulse = mark[0] == "rate" and "heart" in rest
        if numbers and rest <= own and not is_pulse and _sees(signal.variable, key):
            scope = _scope(key)
            depth = len(scope) if f"{signal.variable}.".startswith(scope) else -1
            found.setdefault((depth, len(rest), mark.re is _RATE), set()).update(numbers)
    # Rates that disagree give none.
    return best.pop() if found and len(best := found[max(found)]) == 1 else None


def _sees(variable: str, other: str) -> bool:
    """Whether `other` may describe `variable`: it lies beside it, above it or in its header."""
    scope = re.sub(r"(?i)\b(?:hdr|header|info|meta\w*|param\w*|settings|cfg)\.$", "", _scope(other))
    return f"{variable}.".startswith(scope)


def _scope(variable: str) -> str:
    """The struct that holds a variable, with its dot."""
    return variable[: variable.rfind(".") + 1]


def _words(variable: str) -> str:
    """A variable's own name as words: `pcg sample rate` from `data.pcgSampleRate`."""
    own = variable[len(_scope(variable)) :].replace("kHz", "_khz")
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", own).strip().lower()
