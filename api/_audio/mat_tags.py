"""Checks a MAT file of version 5 before SciPy reads it, since a damaged tag makes SciPy crash."""

import struct
import zlib
from collections.abc import Iterator

_HEADER, _TAG = 128, 8
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_PLAIN_CLASSES, _SPARSE, _COMPLEX = range(4, 16), 5, 0x800


def check_tags(data: bytes) -> None:
    """Raises an error unless each element has a type that may stand in its place."""
    if order := {b"IM": "<", b"MI": ">"}.get(data[_HEADER - 2 : _HEADER]):
        _check_matrices(memoryview(data)[_HEADER:], order)


def _check_matrices(data: memoryview, order: str) -> None:
    for kind, content in _elements(data, order):
        if kind == _COMPRESSED:
            _check_matrices(memoryview(zlib.decompress(content)), order)
        elif kind != _MATRIX:
            if kind not in _PLAIN_TYPES:
                raise ValueError(f"an element has the type {kind}")
        elif content:
            # Its flags, its sizes and its name come first.
            kinds = [each for each, _ in _elements(content, order)]
            (flags,) = struct.unpack_from(order + "I", content, _TAG)
            needed = 4 + bool(flags & _COMPLEX) + 2 * (flags & 0xFF == _SPARSE)
            if flags & 0xFF in _PLAIN_CLASSES and (len(kinds) < needed or _MATRIX in kinds):
                raise ValueError("an array lacks its numbers")
            _check_matrices(content, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + _TAG <= len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        if kind >> 16:  # Up to four bytes lie in the tag itself.
            kind, size = kind & 0xFFFF, 0
        yield kind, data[at + _TAG : at + _TAG + size]
        at += _TAG + size + (0 if kind == _COMPRESSED else -size % _TAG)
