"""AAC and the other codecs of phones and browsers, which libsndfile lacks, through PyAV."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from ..common.errors import StethosError
from ..reference.arrays import Floats
from .origin import BLOCK, Origin
from .source import Bytes

if TYPE_CHECKING:
    from av import AudioFrame

ENDINGS = (".m4a", ".aac", ".mp4", ".mov", ".3gp", ".amr", ".webm", ".mka", ".wma")

_CONTAINERS = {b"\x1a\x45\xdf\xa3": "matroska", b"#!AMR": "amr", b"\x30\x26\xb2\x75": "asf"}
_ID3_HEADER = 10


def container_of(head: bytes) -> str | None:
    """FFmpeg's name for the container that starts so.

    It is always told which, since some of those that it would guess open other files or addresses.
    """
    if head[4:8] == b"ftyp":
        return "mp4"
    return next((name for mark, name in _CONTAINERS.items() if head.startswith(mark)), None)


def starts_with_mpeg_frame(head: bytes) -> bool:
    """Whether it starts with the sync word of MP3 or AAC, and has another further on."""
    return len(head) > 1 and head[0] == 0xFF and 0xE0 <= head[1] < 0xFE and head.count(head[:3]) > 2


def bare_aac(stream: BinaryIO) -> str | None:
    """FFmpeg's name for AAC without a container, if that is what follows any tag."""
    head = stream.read(_ID3_HEADER)
    if head.startswith(b"ID3"):
        stream.seek(_ID3_HEADER + sum(byte << 7 * n for n, byte in enumerate(head[:5:-1])))
        head = stream.read(2)
    return "aac" if len(head) > 1 and head[0] == 0xFF and head[1] & 0xF6 == 0xF0 else None


def open_compressed(source: Bytes, container: str, true_rate: float | None) -> Origin:
    import av

    # Before version 19, PyAV fails on tags that are not UTF-8 unless it is told to ignore them.
    is_old = int(av.__version__.partition(".")[0]) < 19
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if is_old else {}

    @contextmanager
    def opened() -> Iterator[tuple["AudioFrame", Iterator["AudioFrame"]]]:
        """The first frame, which tells the true rate of HE-AAC, and the others."""
        with source.open() as stream:
            try:
                with av.open(stream, "r", format=container, **lenient) as file:
                    if not file.streams.audio:
                        raise StethosError(f"{source.name}: holds no sound")
                    frames = file.decode(file.streams.audio[0])
                    if (first := next(frames, None)) is None:
                        raise StethosError(f"{source.name}: holds no samples")
                    yield first, frames
            except av.FFmpegError as error:
                raise StethosError(
                    f"{source.name}: is damaged or cut short: none of it can be decoded"
                ) from error

    def blocks() -> Iterator[Floats]:
        with opened() as (first, others):
            to_floats = av.AudioResampler("dbl", first.layout, first.rate, frame_size=BLOCK)
            frame: AudioFrame | None = first
            count, damaged = 0, False
            while True:
                try:
                    parts = to_floats.resample(frame)
                except ValueError:  # Its rate or its channels change.
                    frame, damaged = None, True
                    continue
                for part in parts:
                    count += part.samples
                    yield np.asarray(part.to_ndarray(), np.float64).reshape(part.samples, -1)
                if frame is None:
                    break
                try:
                    frame = next(others, None)
                except av.FFmpegError:
                    frame, damaged = None, True
        if damaged:
            origin.note_damage(count)

    with opened() as (first, _):
        origin = Origin(source.name, true_rate or first.rate, first.layout.nb_channels, blocks)
    return origin
