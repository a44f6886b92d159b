"""The frames in which the sketches send their samples. Lines of text may stand between them.

A frame is a header, the samples, and the CRC-32 of both. The manual's page on `live` has the table.
Every later version will keep the first six bytes and the CRC, so that it can be recognised.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from .._audio.encodings import Encoding
from ..common.errors import StethosError

MARK, VERSION = b"\xf5\x53", 1
HEADER, CHECKSUM = struct.Struct("<2sBBHII"), struct.Struct("<I")
SIZES, MOST_SAMPLES = (2, 3, 4), 1024

_LONGEST_LINE = 1000


class Frame(NamedTuple):
    rate: int
    counter: int
    encoding: Encoding
    data: bytes


class FrameReader:
    """Takes bytes in any pieces. A damaged frame is left out, so the next counter shows a loss."""

    def __init__(self, name: str) -> None:
        self._name, self._pending = name, b""

    def read(self, chunk: bytes) -> Iterator[Frame | str]:
        """The frames and the lines of text that `chunk` completes."""
        data, done, at = self._pending + chunk, 0, 0
        while (at := data.find(MARK, at)) >= 0 and at + HEADER.size <= len(data):
            _, version, size, count, rate, counter = HEADER.unpack_from(data, at)
            end = at + HEADER.size + size * count
            is_header = size in SIZES and 0 < count <= MOST_SAMPLES
            if is_header and end + CHECKSUM.size > len(data):
                break
            if not is_header or (zlib.crc32(data[at:end]),) != CHECKSUM.unpack_from(data, end):
                at += 1
                continue
            if version != VERSION:
                raise StethosError(
                    f"{self._name}: sends frames of version {version}, and this release of Stethos"
                    f" reads version {VERSION}"
                )
            yield from _lines(data[done:at])
            yield Frame(rate, counter, Encoding("s", size), data[at + HEADER.size : end])
            done = at = end + CHECKSUM.size
        unframed = len(data) if at < 0 else at
        lines_end = max(data.rfind(b"\n", done, unframed) + 1, done, unframed - _LONGEST_LINE)
        yield from _lines(data[done:lines_end])
        self._pending = data[lines_end:]


def _lines(data: bytes) -> Iterator[str]:
    """The whole lines of text. What remains of a damaged frame is seldom printable."""
    for line in data.split(b"\n")[:-1]:
        text = line.decode(errors="surrogateescape").strip()
        if len(text) > 1 and text.expandtabs().isprintable():
            yield text
