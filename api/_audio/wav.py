"""Where a WAV file's samples lie, also if its recorder has not written the true length."""

import io
import os
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import soundfile

from ..reference.arrays import Floats
from .encodings import Encoding
from .origin import BLOCK

_LONGEST = 0xFFFFFFFF
_MOST_CHUNKS = 1000
ENCODINGS = {
    "PCM_U8": ("u", 1),
    "PCM_16": ("s", 2),
    "PCM_24": ("s", 3),
    "PCM_32": ("s", 4),
    "FLOAT": ("f", 4),
    "DOUBLE": ("f", 8),
}
"""The kind and the size of a sample, by libsndfile's name for it."""


class Layout(NamedTuple):
    """The samples lie from the byte `start` to `end`."""

    rate: int
    encoding: Encoding
    start: int
    end: int


def pcm_layout(head: bytes) -> Layout | None:
    """From the first bytes of a WAV file. None if it is not one, or is compressed."""
    if not (data := _data_chunk(io.BytesIO(head))):
        return None
    try:
        info = soundfile.info(io.BytesIO(head))
        encoding = Encoding(*ENCODINGS[info.subtype], channels=info.channels)
    except (soundfile.LibsndfileError, KeyError):
        return None
    # A program that cannot know the length gives 0, or about the most that it can.
    start, length = data
    end = start + length if 0 < length < 0.99 * 2**31 else 2**63
    return Layout(info.samplerate, encoding, start, end)


def plain_blocks(stream: BinaryIO, sound: soundfile.SoundFile) -> Iterator[Floats] | None:
    """The frames of `sound` from its `stream`, if it is a whole WAV file of integers.

    NumPy decodes those several times as fast as libsndfile does.
    """
    if not sound.subtype.startswith("PCM") or sound.subtype not in ENCODINGS:
        return None
    encoding = Encoding(*ENCODINGS[sound.subtype], channels=sound.channels)
    size, step = sound.frames * encoding.frame_bytes, BLOCK * encoding.frame_bytes
    data = _data_chunk(stream)
    if data is None or data[1] != size:
        return None
    stream.seek(data[0])
    return (encoding.decode(stream.read(min(step, size - at))) for at in range(0, size, step))


def wrong_length(stream: BinaryIO) -> dict[int, bytes]:
    """Bytes by position that mend the header's lengths. Empty if they are right."""
    size = stream.seek(0, os.SEEK_END)
    if not (data := _data_chunk(stream)):
        return {}
    start, length = data
    end, padded = start + length, start + length + length % 2
    if end <= size and (padded + 8 > size or _is_tail(stream, {end, padded}, size)):
        return {}
    lengths = {4: size - 8, start - 4: size - start}
    return {at: struct.pack("<I", min(value, _LONGEST)) for at, value in lengths.items()}


def _data_chunk(stream: BinaryIO) -> tuple[int, int] | None:
    """Where the samples start, and their length as the header gives it."""
    stream.seek(0)
    header = stream.read(12)
    if header[:4] != b"RIFF" or header[8:] != b"WAVE":
        return None
    position = len(header)
    for _ in range(_MOST_CHUNKS):
        if (chunk := _chunk(stream, position)) is None:
            break
        name, length = chunk
        if name == b"data":
            return position + 8, length
        position += 8 + length + length % 2
    return None


def _chunk(stream: BinaryIO, position: int) -> tuple[bytes, int] | None:
    stream.seek(position)
    header = stream.read(8)
    return struct.unpack("<4sI", header) if len(header) == 8 else None


def _is_tail(stream: BinaryIO, positions: set[int], size: int) -> bool:
    """Whether a chunk or a tag, not more samples, follows. Some writers leave out the padding."""
    for position in positions:
        name, length = _chunk(stream, position) or (b"", 0)
        if name.startswith((b"ID3", b"TAG", b"LIST")):
            return True
        if re.fullmatch(rb"[\w ]{4}", name) and position + length <= size:
            return True
    return False
