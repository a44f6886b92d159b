"""Reads outputs that another implementation made: raw, NumPy's format, or text."""

import re
from pathlib import Path

import numpy as np

from ...codegen.pipelines.stage import Record
from ...common.errors import StethosError
from ...common.files import read_text
from ...reference.arrays import Floats

ENDINGS = (".bin", ".npy", ".csv", ".txt", ".tsv", ".dat")

_SIZE_LIMIT = 1 << 30
_COMMENT = re.compile(r"(#|%|//).*")
_SEPARATORS = re.compile(r"""[\s,;\[\]{}"']+""")


def find_output(folder: Path, stage: str) -> Path | None:
    """The one file in a case's folder that is named after `stage`."""
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    found = [f for f in files if f.stem == stage and f.suffix.lower() in ENDINGS and f.is_file()]
    if len(found) > 1:
        raise StethosError(f"{folder}: has both {found[0].name} and {found[1].name}; keep one")
    return next(iter(found), None)


def read_output(path: Path, record: Record) -> Floats:
    """The file's values in a row, in the units of the last bit."""
    if path.stat().st_size > _SIZE_LIMIT:
        raise StethosError(f"{path}: larger than the {_SIZE_LIMIT >> 20} MiB limit")
    if path.suffix.lower() == ".bin":
        return _raw(path, record)
    values = _array(path) if path.suffix.lower() == ".npy" else _text(path, record)
    is_table = values.ndim == 2 and min(values.shape) > 1
    if values.ndim > 2 or (is_table and record.width > 1 and values.shape[1] != record.width):
        hint = "; transpose it" * (values.shape[0] == record.width)
        raise StethosError(
            f"{path}: has shape {values.shape}, not rows of {record.width} values{hint}"
        )
    return values.ravel()


def _raw(path: Path, record: Record) -> Floats:
    data, dtype = path.read_bytes(), np.dtype(record.dtype)
    if len(data) % dtype.itemsize:
        raise StethosError(f"{path}: its {len(data):,} bytes are no whole number of {dtype} values")
    return np.frombuffer(data, dtype.newbyteorder("<")).astype(np.float64)


def _array(path: Path) -> Floats:
    try:
        values = np.lib.format.open_memmap(path, "r")
    except (ValueError, EOFError, SyntaxError) as error:
        raise StethosError(f"{path}: not an array of numbers in NumPy's format: {error}") from error
    if values.dtype.kind not in "biuf":
        raise StethosError(f"{path}: holds {values.dtype}, not real numbers")
    return np.array(values, np.float64)


def _text(path: Path, record: Record) -> Floats:
    """One line of names may come first. Lines need not be records, unless they make a table."""
    rows: list[list[float]] = []
    has_heading = False
    for number, line in enumerate(read_text(path).splitlines(), 1):
        words = list(filter(None, _SEPARATORS.split(_COMMENT.sub("", line))))
        values = [_number(word, record) for word in words]
        if None not in values:
            rows += [[value for value in values if value is not None]] * bool(values)
        elif rows or has_heading or values[0] is not None:
            word = words[values.index(None)][:20]
            raise StethosError(f"{path}: line {number}: {word!r} is not a number")
        else:
            has_heading = True
    if len(rows) == record.width and len({len(row) for row in rows}) == 1:
        return np.array(rows)
    return np.array([value for row in rows for value in row], np.float64)


def _number(word: str, record: Record) -> float | None:
    """Hexadecimal is the bits of the record's type, as C prints a negative number."""
    try:
        if not word.lower().startswith("0x"):
            return float(word)
        bits = 8 * np.dtype(record.dtype).itemsize
        return float((int(word, 16) + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1))
    except ValueError:
        return None
