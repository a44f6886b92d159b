"""Finds the pattern that most lines of a dump follow, and reads those lines as rows of numbers."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from ..common.errors import StethosError
from ..reference.arrays import Floats, Ints
from .gaps import Losses
from .timebase import is_time

SURVEYED_LINES = 2000
_BATCH = 256
_PACKED = 8
"""With this many unnamed numbers to a line, they are samples in a row and not channels."""

_PLAIN = r"-?[0-9]{1,18}+(?:\.[0-9]++)?"
_TO_SPACES = str.maketrans(",;", "  ")
_NOISE = re.compile(r"\x1b\[[\d;]*[A-Za-z]|[\0\ufeff\u200b]|\d{4}-\d\d-\d\d[T ]?")
_CLOCK = re.compile(r"(\d\d?):(\d\d?):(\d\d)(?:[.,](\d{3,})(?:,(\d{3})(?=\]))?)?")
_MINUTES = re.compile(r"^(?=['\"\[]?\d\d?:\d\d[.,]\d{3,}\W+\d)\W?")
_NOT_FINITE = re.compile(r"(?<![\w.<])[-+]?(?:nan|inf(?:inity)?)\b", re.IGNORECASE)
_DROPPED = re.compile(r"(\d+) (messages?|lines?|samples?) (?:dropped|lost)", re.IGNORECASE)
_NAMES = re.compile(r"(?!\W*\d[\d.e+-]*\W*(?:[,;\t|]|$)).*[^\W_]")
_LABEL = re.compile(r"[:=<]")
_HEXADECIMAL = re.compile(r"\b(?:0x[\dA-F]+|\d[\dA-F]*[A-DF][\dA-F]*)$", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ACCOUNTING = re.compile(r"(?:^|(?<=[,;\t\"]))(?:\((\d[\d.,]*)\)|(\d+(?:\.\d+)?)-)(?=$|[,;\t\"])")
_SPACED = re.compile(r"(?<=\d)[\xa0\u202f'](?=\d{3})")


@dataclass(frozen=True)
class _Dialect:
    """`point` is the mark inside a number, which either starts its fraction or groups thousands."""

    point: str
    groups: bool = False

    def pattern(self) -> re.Pattern[str]:
        mark = re.escape(self.point)
        number = rf"(?:\d+(?:{mark}\d*)?|\.\d+)(?:e[-+]?\d+)?"
        return re.compile(rf"(?<![\w.])([-+]?(?:{number}))(?![\dx])", re.IGNORECASE)

    def values(self, numbers: Iterable[str]) -> list[float]:
        """A small negative number that was printed as 64 unsigned bits would not fit a float."""
        point = "" if self.groups else "."
        return [
            int(n) - 2**64
            if len(n) == 20 and n.startswith("1844674") and n.isdigit()
            else float(n.replace(self.point, point))
            for n in numbers
        ]


@dataclass(frozen=True)
class Table:
    """`rows` hold a sample of each channel and its times. `dropped` is as the log reports it.

    `skipped` are the numbers of the lines that hold no samples.
    """

    rows: Floats
    dropped: Losses
    skipped: list[int]


class _Found:
    """The numbers of some lines, where each row of them ends, and what the other lines say."""

    def __init__(self) -> None:
        self.values, self.ends = array("d"), array("q")
        self.skipped: list[int] = []
        self.messages: list[tuple[int, tuple[str, str]]] = []


class LineReader:
    """Reads a dump in one piece or in many. Its `first` lines decide how.

    `headings` are the lines before the data, and `labels` the names of the columns.
    """

    def __init__(self, name: str, first: Iterable[str]) -> None:
        lines = list(map(_tidied, first))
        typical = [line for line in lines[len(lines) // 2 :] if line]
        if sum(bool(_HEXADECIMAL.search(line)) for line in typical) > max(len(typical) // 10, 1):
            raise StethosError(f"{name}: holds hexadecimal numbers; print the samples in decimal")
        self._name, self._dialect = name, _dialect(typical)
        self._split = self._dialect.pattern().split
        shapes = [_shape(self._split(line)) for line in lines]
        weights = Counter[tuple[str, ...]]()
        for shape in shapes:
            weights[shape] += len(shape) - 1
        self._usual = usual = max(weights, key=weights.__getitem__, default=())
        if len(usual) < 2:
            raise StethosError(f"{name}: not a sound file, and holds no rows of numbers")
        self._start, self._width = shapes.index(usual), len(usual) - 1
        self.headings = [line for line in lines[: self._start] if line]
        # A row of dashes, or a first row that is garbled, does not hold the columns' names.
        named = [line for line in self.headings if _NAMES.match(line)]
        cells = re.findall(r"[^,;\t|]+", named[-1]) if named else []
        if usual[-1] and len(cells) == self._width + 1:  # The last column holds words.
            del cells[-1]
        self.labels = list(map(_words, cells) if len(cells) == self._width else usual[:-1])
        self._packed = packed = (
            self._width >= _PACKED and len(cells) < self._width and not any(usual[-_PACKED:-1])
        )
        self._is_row = lru_cache(maxsize=256)(
            lambda between: _is_like(tuple(map(_words, between)), usual, packed)
        )
        # Most dumps are bare numbers, and many such lines can be read at once.
        row = rf"{_PLAIN}(?:[,;\t ] ?{_PLAIN}){{{self._width - 1}}}"
        is_plain = self._dialect == _Dialect(".") and not packed and not any(usual)
        self._plain = re.compile(rf"(?:{row}\n++)*+") if is_plain else None
        self._stamps: int | None = None
        self._lines_read = 0

    @property
    def samples_per_line(self) -> int:
        return self._width - (self._stamps or 0) if self._packed else 1

    def read(self, lines: Iterable[str], other: Callable[[str], object] | None = None) -> Table:
        """The next lines, from the dump's first on. `other` is given those that are skipped."""
        found, lines = _Found(), iter(lines)
        while batch := list(islice(lines, _BATCH)):
            text = "\n".join([*batch, ""])
            if self._plain and self._lines_read >= self._start and self._plain.fullmatch(text):
                before = len(found.values)
                found.values.extend(map(float, text.translate(_TO_SPACES).split()))
                found.ends.extend(range(before + self._width, len(found.values) + 1, self._width))
            else:
                for number, line in enumerate(batch, self._lines_read + 1):
                    if number > self._start and self._is_skipped(line, number, found) and other:
                        other(line)
            self._lines_read += len(batch)
        rows, starts = self._rows(np.frombuffer(found.values), np.append(0, found.ends))
        dropped = Counter[int]()
        for line_index, (count, what) in found.messages:
            each = 1 if what[0] in "sS" else self.samples_per_line
            dropped[int(starts[line_index])] += int(count) * each
        return Table(rows, dict(+dropped), found.skipped)

    def _is_skipped(self, text: str, number: int, found: _Found) -> bool:
        """Adds what one line holds to `found`."""
        parts = self._split(line := _tidied(text))
        if is_row := self._is_row(tuple(parts[::2])):
            row = self._dialect.values(parts[1::2])
            found.values.extend(row)
            found.ends.append(len(found.values))
            finite = math.isfinite(sum(row))
        else:
            # Such a word is a sample only where a sample belongs. Elsewhere it is a log's tag.
            finite = not any(self._is_row(tuple(self._split(x)[::2])) for x in _made_finite(line))
            found.messages += [(len(found.ends), said) for said in _DROPPED.findall(line)]
        if not finite:
            raise StethosError(f"{self._name}: line {number} holds a NaN or infinite sample")
        if is_row or not _words(line):
            return False
        found.skipped.append(number)
        return True

    def _rows(self, values: Floats, starts: Ints) -> tuple[Floats, Ints]:
        """A row for each sample, and the row at which each line starts."""
        if not self._packed:
            return values.reshape(-1, self._width), starts // self._width
        if self._stamps is None:
            self._stamps = _count_stamps(values, starts, self._usual)
            self.labels = [*self.labels[: self._stamps], ""]
        # A line that was cut short may end before its samples begin.
        lengths = np.diff(starts)
        counts = (lengths - self._stamps).clip(0)
        is_sample = np.arange(len(values)) - np.repeat(starts[:-1], lengths) >= self._stamps
        leads = values[np.repeat(starts[:-1], counts)[:, None] + np.arange(self._stamps)]
        return np.column_stack([leads, values[is_sample]]), np.append(0, counts.cumsum())


def _tidied(line: str) -> str:
    """Without terminal colours or dates, and with a time of day as one number of seconds."""
    if not line.isascii():
        line = _SPACED.sub("", line.replace("\N{MINUS SIGN}", "-"))
    line = _NOISE.sub("", line)
    if ")" in line or "-" in line:
        line = _ACCOUNTING.sub(r"-\1\2", line)
    if ":" in line:
        line = _CLOCK.sub(_seconds, _MINUTES.sub("0:", line))
    return line.strip()


def _seconds(clock: re.Match[str]) -> str:
    """Zephyr writes its microseconds after a comma."""
    whole = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
    fraction = (clock[4] or "") + (clock[5] or "")
    return f"{whole}{fraction}e-{len(fraction)}"


def _made_finite(line: str) -> list[str]:
    """The line with 0 for every `nan` and `inf`, and for all but the first."""
    first = _NOT_FINITE.search(line)
    ends = [0, first.end()] if first else []
    return [line[:end] + _NOT_FINITE.sub("0", line[end:]) for end in ends]


def _is_like(shape: tuple[str, ...], usual: tuple[str, ...], packed: bool) -> bool:
    """Whether a line is one of samples. A message may have as many numbers, but other labels."""
    if len(shape) < 2 or shape[0] != usual[0] or (len(shape) != len(usual) and not packed):
        return False
    if packed:
        lead = _lead(usual) + 1
        return (
            len(shape) > lead
            and shape[:lead] == usual[:lead]
            and not any(shape[lead:-1])
            and not _NOT_FINITE.search(shape[-1])
        )
    pairs = zip(shape[:-1], usual[:-1], strict=True)
    return all(words == wanted for words, wanted in pairs if _LABEL.search(words + wanted))


def _lead(usual: tuple[str, ...]) -> int:
    """How many of a line's numbers stand before its last label."""
    return max((index for index, words in enumerate(usual[:-1]) if words), default=0)


def _count_stamps(values: Floats, starts: Ints, usual: tuple[str, ...]) -> int:
    """How many times and packet numbers stand before the samples of each line."""
    stamps, lengths = _lead(usual), np.diff(starts)
    while (
        len(lengths) >= _PACKED
        and stamps < 2
        and lengths.min() > stamps
        and is_time(values[starts[:-1] + stamps])
    ):
        stamps += 1
    return stamps


def _shape(parts: Sequence[str]) -> tuple[str, ...]:
    """The words around a line's numbers."""
    return tuple(map(_words, parts[::2]))


def _words(text: str) -> str:
    return text.strip(" \t\xa0,;|\"'[]{}")


def _dialect(lines: Sequence[str]) -> _Dialect:
    point = "," if _has_decimal_commas(lines) else "."
    rows = map(_Dialect(point).pattern().findall, lines)
    numbers = [(column, number) for row in rows for column, number in enumerate(row)]
    marked = [(column, number) for column, number in numbers if point in number]
    # In one column with 987, a 1,024 is a count and not a fraction.
    counts = {column for column, n in numbers if point not in n and 100 <= abs(float(n)) < 1000}
    is_grouped = all(_GROUPED.fullmatch(number) for _, number in marked)
    return _Dialect(point, is_grouped and any(column in counts for column, _ in marked))


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    """Whether commas are inside numbers, and not between them."""
    text = "\n".join(lines)

    def common(pattern: str) -> bool:
        return len(re.findall(pattern, text)) > len(lines) // 20

    if not common(r"\d,\d") or common(r"\d\.\d"):
        return False
    if common(r'"[-+]?\d+,\d+([eE][-+]?\d+)?"|[;\t|]'):
        return True
    if common(r"\d,-\d|\d,\d+,\d"):
        return False
    wholes = set(re.findall(r"(\d+),\d", text))
    return common(r"\d,0\d|-0,|,\d+[eE]|(?m:^-?\d+$)") or all(len(w) == 1 for w in wholes)
