"""Writes a 4 kHz result back at its source's rate, length and level."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from ..common.errors import StethosError
from ..common.files import PathLike, check_writable, replacing
from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Floats
from .files import FORMATS, RAW_ENDINGS
from .origin import BLOCK, in_blocks, resampled
from .recording import Audio
from .source import for_libsndfile

_FORMATS = FORMATS | dict.fromkeys(RAW_ENDINGS, "RAW")
_BITS = {"PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FLOATS = ("FLOAT", "DOUBLE")


def check_output(path: PathLike, audio: Audio) -> None:
    """Refuse, before any work, an output that cannot be written or that is the input."""
    check_writable(Path(path), filter(None, [audio._origin.path, *audio._origin.parts]))
    _layout(Path(path), audio)


def write_audio(path: PathLike, audio: Audio, result: NDArray[Any]) -> None:
    """Write `result`, which is aligned with `audio.samples` and in the same counts.

    The file has one channel, and the format that its ending names.
    """
    _write(Path(path), audio, _at_source_rate(audio, result))


def write_samples(path: PathLike, audio: Audio, samples: NDArray[Any]) -> None:
    """Write 16-bit counts that are already at the source's rate."""
    _write(Path(path), audio, in_blocks(samples, 1 / FULL_SCALE))


def write_without(path: PathLike, audio: Audio, removed: NDArray[Any]) -> None:
    """Write the source less `removed`, so that all else survives, even sound above 2 kHz."""

    def remainder() -> Iterator[Floats]:
        parts, ready = _at_source_rate(audio, removed), np.empty(0)
        for block in audio._origin.channel(audio.channel):
            while len(ready) < len(block):
                ready = np.concatenate([ready, next(parts, np.zeros(len(block)))])
            yield block - ready[: len(block)]
            ready = ready[len(block) :]

    _write(Path(path), audio, remainder())


def _at_source_rate(audio: Audio, result: NDArray[Any]) -> Iterator[Floats]:
    size = max(round(BLOCK * RATE / audio.rate), 1)
    blocks = in_blocks(np.ravel(result), 1 / (FULL_SCALE * audio._gain), size)
    left = audio.frames
    for block in resampled(blocks, RATE, audio.rate):
        yield block[:left]
        left -= min(len(block), left)
    yield np.zeros(left)


def _layout(path: Path, audio: Audio) -> dict[str, Any]:
    """soundfile's arguments for the format that `path` names, as precise as the source was."""
    ending = path.suffix.lower()
    if ending not in _FORMATS:
        raise StethosError(f"{path}: cannot write: its ending must be one of {' '.join(_FORMATS)}")
    kind, own = _FORMATS[ending], audio._origin.subtype
    if ending == ".opus":
        wanted = ["OPUS"]
    elif kind != "RAW" and own in (*_FLOATS, "PCM_24", "PCM_32"):
        wanted = [own, "PCM_24"]
    else:
        wanted = ["PCM_16"]
    usable = [subtype for subtype in wanted if soundfile.check_format(kind, subtype)]
    layout = {
        "samplerate": round(audio.rate),
        "channels": 1,
        "format": kind,
        "subtype": usable[0] if usable else None,
    }
    try:
        if ending in (".ogg", ".oga") and audio.rate > 192_000:
            raise ValueError("libvorbis crashes at such rates")
        with soundfile.SoundFile(io.BytesIO(), "w", **layout) as trial:
            trial.write(np.zeros(1))
    except (soundfile.LibsndfileError, AssertionError, ValueError) as error:
        raise StethosError(
            f"{path}: cannot write: {ending} does not hold {audio.rate:g} Hz; use .wav or .flac"
        ) from error
    return layout


def _write(path: Path, audio: Audio, blocks: Iterable[Floats]) -> None:
    check_output(path, audio)
    layout = _layout(path, audio)
    with replacing(path) as temporary, temporary.open("r+b", buffering=0) as stream:
        try:
            with soundfile.SoundFile(for_libsndfile(stream), "w", **layout) as sound:
                for block in blocks:
                    sound.write(_encoded(block, sound.subtype))
        except (soundfile.LibsndfileError, AssertionError) as error:
            _check_room(stream)
            raise StethosError(f"{path}: cannot write: {error}") from error
        _check_room(stream)


def _encoded(block: Floats, subtype: str) -> NDArray[Any]:
    """Rounded here, since libsndfile would scale differently from how it reads."""
    if subtype in _FLOATS:
        return block
    if subtype not in _BITS:
        return block.clip(-1, 1)
    scale = 1 << (_BITS[subtype] - 1)
    counts = np.round(block * scale).clip(-scale, scale - 1).astype(np.int32)
    return counts << (32 - _BITS[subtype])


def _check_room(stream: io.RawIOBase) -> None:
    """Raise the system's own error if the disk is full, which some encoders do not report."""
    size = stream.seek(0, io.SEEK_END)
    stream.write(b"\0")
    stream.truncate(size)
