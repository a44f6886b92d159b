"""A WAV file that grows, and is valid after every block.

libsndfile brings a header up to date only as it closes the file, and then waits for the disk. So
the header is written here.
"""

import struct
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Lock

import numpy as np

from .._audio.encodings import Encoding
from .._audio.origin import Origin
from .._audio.wav import ENCODINGS
from ..common.files import replacing, writing
from ..reference.arrays import Floats

MOST_BYTES = 2**32 - 2**26
"""A WAV header counts bytes in 32 bits. This leaves room for one more block."""

_HEADER = struct.Struct("<4sI4s 4sIHHIIHH 4sI")
_INTEGERS, _FLOATS = 1, 3


class Recorder:
    """Keeps every channel of `origin`, at its own rate and precision. Lost samples are zeros."""

    def __init__(self, path: Path, origin: Origin) -> None:
        self.path, self._rate, self._lock = path, round(origin.rate), Lock()
        subtype = "PCM_16" if origin.subtype in ("PCM_S8", "PCM_U8") else origin.subtype
        kind, size = ENCODINGS.get(subtype, ENCODINGS["FLOAT"])
        self._create(Encoding(kind, size, channels=origin.channels), [])

    @property
    def is_full(self) -> bool:
        return self._size > MOST_BYTES

    def write(self, block: Floats) -> None:
        block = np.nan_to_num(block)
        most = 1 - 2.0 ** (1 - 8 * self._encoding.size)
        with self._lock, writing(self.path):
            if self._encoding.kind != "f" and not -1 <= block.min() <= block.max() <= most:
                # The first lines of a dump did not show how wide its numbers are.
                self._file.close()
                self._create(Encoding("f", 4, channels=block.shape[1]), self.blocks())
            self._append(block)

    def blocks(self) -> Iterator[Floats]:
        return _decoded(self.path, self._encoding)

    def snapshot(self) -> Generator[bytes, None, None]:
        """The file as it is now, in pieces. It may be read in any thread, while the file grows."""
        with self._lock:
            file = self.path.open("rb")
            left, piece = self.path.stat().st_size, self._header()
        with file:
            file.seek(len(piece))
            while piece:
                yield piece
                left -= len(piece)
                piece = file.read(min(left, 1 << 18))

    def close(self) -> None:
        with suppress(OSError):  # Only what a failed write has left is still to be written.
            self._file.close()

    @property
    def _size(self) -> int:
        return self.frames * self._encoding.frame_bytes

    def _create(self, encoding: Encoding, blocks: Iterable[Floats]) -> None:
        self._encoding, self.frames = encoding, 0
        with replacing(self.path) as new, new.open("r+b") as self._file:
            self._file.write(self._header())
            for block in blocks:
                self._append(block)
        self._file = self.path.open("r+b")

    def _append(self, block: Floats) -> None:
        """The samples are written first, so that the header never promises too much."""
        data = self._encoding.encode(block)
        self._file.seek(_HEADER.size + self._size)
        self._file.write(data + bytes((self._size + len(data)) % 2))
        self._file.seek(0)
        self.frames += len(block)
        self._file.write(self._header())
        self._file.flush()

    def _header(self) -> bytes:
        form, size = self._encoding, self._size
        return _HEADER.pack(
            *(b"RIFF", _HEADER.size - 8 + size + size % 2, b"WAVE"),
            *(b"fmt ", 16, _FLOATS if form.kind == "f" else _INTEGERS, form.channels, self._rate),
            *(self._rate * form.frame_bytes, form.frame_bytes, 8 * form.size),
            *(b"data", size),
        )


def _decoded(path: Path, encoding: Encoding) -> Iterator[Floats]:
    with path.open("rb") as file:
        file.seek(_HEADER.size)
        yield from encoding.blocks(file)
