"""A WAV file that grows, and is valid after every block."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock

import numpy as np
import soundfile

from .._audio.origin import BLOCK, Origin
from .._audio.output import check_room, encoded
from .._audio.source import for_libsndfile
from ..common.errors import StethosError
from ..common.files import replacing
from ..reference.arrays import Floats

MOST_BYTES = 2**32 - 2**25
"""A WAV header counts bytes in 32 bits. This leaves room for one more block."""

_WIDE = ("PCM_24", "PCM_32", "FLOAT", "DOUBLE")
_HEADER = 4096


class Recorder:
    """Keeps every channel of `origin`, at its own rate and precision. Lost samples are zeros."""

    def __init__(self, path: Path, origin: Origin) -> None:
        self.path, self.frames = path, 0
        self._rate, self._channels = round(origin.rate), origin.channels
        is_narrow = origin.subtype in ("PCM_16", "PCM_S8", "PCM_U8")
        self._lock = Lock()
        self._create(
            "PCM_16" if is_narrow else origin.subtype if origin.subtype in _WIDE else "FLOAT"
        )

    @property
    def is_full(self) -> bool:
        return self._file.seek(0, 2) > MOST_BYTES

    def write(self, block: Floats) -> None:
        block = np.nan_to_num(block)
        with self._lock:
            if self._subtype.startswith("PCM") and not -1 <= block.min() <= block.max() < 1:
                # The first lines of a dump did not show how wide its numbers are.
                self._file.close()
                self._create("FLOAT", self.blocks())
            # libsndfile brings the header up to date only when it closes a file.
            self._file.seek(0)
            with self._writing(), soundfile.SoundFile(for_libsndfile(self._file), "r+") as sound:
                sound.seek(self.frames)
                sound.write(encoded(block, self._subtype))
            self.frames += len(block)

    def blocks(self) -> Iterator[Floats]:
        yield from soundfile.blocks(self.path, BLOCK, always_2d=True)

    def snapshot(self) -> Generator[bytes, None, None]:
        """The file as it is now, in pieces. It may be read in any thread, while the file grows."""
        with self._lock:
            file = self.path.open("rb")
            left, piece = self.path.stat().st_size, file.read(_HEADER)
        with file:
            while piece:
                yield piece
                left -= len(piece)
                piece = file.read(min(left, 1 << 18))

    def close(self) -> None:
        self._file.close()

    def _create(self, subtype: str, blocks: Iterable[Floats] = ()) -> None:
        self._subtype = subtype
        with (
            replacing(self.path) as new,
            new.open("r+b", buffering=0) as self._file,
            self._writing(),
        ):
            layout = self._rate, self._channels, subtype, None, "WAV"
            with soundfile.SoundFile(for_libsndfile(self._file), "w", *layout) as sound:
                for block in blocks:
                    sound.write(block)
        self._file = self.path.open("r+b", buffering=0)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (soundfile.LibsndfileError, AssertionError) as error:
            try:
                check_room(self._file)
            except OSError as cause:
                raise StethosError(f"{self.path}: cannot write: {cause.strerror}") from cause
            raise StethosError(f"{self.path}: cannot write: {error}") from error
