"""Opens a recording by what it holds: a sound file, a laboratory's file, raw PCM or text."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import numpy as np
import soundfile

from ..common.errors import StethosError
from ..common.files import decode_text, encoding_of
from ..reference.arrays import Floats
from . import arrays, compressed, signatures, wfdb
from .channels import Preference, Track, open_track
from .encodings import (
    DEFAULT,
    SURVEYED,
    Encoding,
    better_encoding,
    holds_pcm,
    is_rough,
    raw_encoding,
)
from .origin import BLOCK, Origin
from .signs import check_wrapping, sign_mender
from .source import STANDARD_INPUT as STANDARD_INPUT
from .source import Bytes, for_libsndfile
from .text import MOST_BYTES, Dump, looks_like_text
from .timing import Rates
from .variables import read_variables
from .wav import ENCODINGS, plain_blocks, wrong_length

FORMATS = {
    ".wav": "WAV",
    ".wave": "WAV",
    ".flac": "FLAC",
    ".aif": "AIFF",
    ".aiff": "AIFF",
    ".aifc": "AIFF",
    ".mp3": "MP3",
    ".ogg": "OGG",
    ".oga": "OGG",
    ".opus": "OGG",
    ".au": "AU",
    ".caf": "CAF",
    ".w64": "W64",
    ".rf64": "RF64",
}
"""libsndfile's format for each ending."""

RAW_ENDINGS = (".raw", ".pcm")
TEXT_ENDINGS = (".csv", ".txt", ".log")

_ANY_SAMPLE = 24
"""Samples of every width start at a multiple of this many bytes."""

_UNKNOWN_LENGTH = 1 << 62


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after each read, which garbles MP3 and fails on FLAC of unknown length."""

    def seekable(self) -> bool:
        return False


def open_origin(
    name: str,
    rate: float | None,
    encoding: str | None,
    true_rate: float | None = None,
    channel: int | str | None = None,
    prefer: Preference = "heart",
) -> Origin:
    """The options are those of `read_audio`.

    Where each channel has a rate and a length of its own, only the chosen one is opened.
    """
    rates = Rates.checked(name, rate, true_rate)
    if header := wfdb.header_of(name, raw=encoding is not None):
        tracks = wfdb.tracks_of(name, header, rates.true)
        return open_track(name, tracks, channel, prefer).ignore_rate(rates.given)
    source = Bytes(name)
    with source.open() as stream:
        head = stream.read(4096)
    if not head:
        raise StethosError(f"{name}: is empty")
    kind = signatures.format_of(name, head, by_ending=not encoding)
    if kind is None or kind == signatures.SOUND:
        origin = _by_content(source, head, bool(kind), rates, encoding)
    else:
        origin = open_track(name, _tracks(source, kind, rates), channel, prefer)
        if kind in (signatures.EDF, signatures.BDF):
            origin.ignore_rate(rates.given)
    return origin if name == STANDARD_INPUT else replace(origin, path=Path(name).absolute())


def _tracks(source: Bytes, kind: str, rates: Rates) -> list[Track]:
    if kind in (signatures.EDF, signatures.BDF):
        from . import edf

        return edf.tracks_of(source, kind == signatures.BDF, rates.true)
    return arrays.tracks_of(source.name, read_variables(source, kind), rates)


def _by_content(
    source: Bytes, head: bytes, marked: bool, rates: Rates, encoding: str | None
) -> Origin:
    """A sound file, raw PCM or text. It is `marked` if it has the signature of a sound file."""
    name = source.name
    ending = Path(name).suffix.lower()
    raw = encoding or ending in RAW_ENDINGS
    # Raw PCM may start as an MPEG frame does, by chance.
    marked = marked or (compressed.starts_with_mpeg_frame(head) and not _holds_pcm(source))
    named = ending in compressed.ENDINGS or (ending in FORMATS and not encoding)
    if not marked and not named:
        if not raw and (ending in TEXT_ENDINGS or looks_like_text(decode_text(head))):
            return _dump(source, encoding_of(head), rates)
        if rate := rates.true or rates.given:
            return _raw(source, rate, encoding)
        if raw:
            raise StethosError(f"{name}: raw PCM does not state its sample rate; give --rate")
    try:
        return _sound_file(source, head, rates.true).ignore_rate(rates.given)
    except _UnknownFormatError as error:
        advice = "; for raw PCM, give --rate and --encoding"
        could_be_raw = not marked and ending not in compressed.ENDINGS and _holds_pcm(source)
        raise StethosError(f"{error}{advice if could_be_raw else ''}") from error


class _UnknownFormatError(StethosError):
    pass


def _holds_pcm(source: Bytes) -> bool:
    return holds_pcm(source.middle(SURVEYED, _ANY_SAMPLE))


def _sound_file(source: Bytes, head: bytes, true_rate: float | None) -> Origin:
    if container := compressed.container_of(head):
        return compressed.open_compressed(source, container, true_rate)
    with source.open() as stream:
        if container := compressed.bare_aac(stream):
            return compressed.open_compressed(source, container, true_rate)
        if patches := wrong_length(stream):
            stream.seek(0)
            source.keep(stream)
            with source.path.open("r+b") as copy:
                for position, value in patches.items():
                    copy.seek(position)
                    copy.write(value)
    try:
        origin = _decoded(source, true_rate)
    except _UnknownFormatError:
        if not head.startswith(b"caff"):
            raise
        return compressed.open_compressed(source, "caf", true_rate)  # An iPhone puts AAC in it.
    if patches:
        origin.notes.append("the header's length is wrong; reading to the end of the file")
    if head.startswith(b"RIFF") and origin.subtype.startswith("PCM"):
        return _as_written_by_firmware(origin)
    return origin


def _as_written_by_firmware(origin: Origin) -> Origin:
    """Firmware writes a WAV's header by hand, and the samples may not be what it says."""
    survey = origin.survey()
    if is_rough(survey):
        stated = Encoding(*ENCODINGS[origin.subtype], channels=origin.channels)
        if found := better_encoding(stated.encode(survey[:SURVEYED]), stated):
            raise StethosError(
                f"{origin.name}: its header says {stated}, but the samples are {found};"
                " mend the header"
            )
    return _with_right_sign(origin, survey)


def _with_right_sign(origin: Origin, survey: Floats) -> Origin:
    mended = sign_mender(survey, origin.notes)
    return replace(origin, blocks=lambda: map(mended, origin.blocks()))


def _dump(source: Bytes, encoding: str, rates: Rates) -> Origin:
    with source.open() as stream, io.TextIOWrapper(stream, encoding, "replace") as lines:
        if os.fstat(stream.fileno()).st_size > MOST_BYTES:
            raise StethosError(
                f"{source.name}: larger than the {MOST_BYTES >> 30} GiB limit on text"
            )
        return Dump(source.name, lines, rates).origin


def _raw(source: Bytes, rate: float, given: str | None) -> Origin:
    channels = (Encoding.parse(source.name, given) if given else DEFAULT).channels
    notes: list[str] = []
    encoding = raw_encoding(
        source.name, source.middle(SURVEYED, _ANY_SAMPLE * channels), given, notes
    )

    def blocks() -> Iterator[Floats]:
        with source.open() as stream:
            yield from encoding.blocks(stream)

    origin = Origin(source.name, rate, encoding.channels, blocks, encoding.subtype, notes=notes)
    origin.check_length(source.path.stat().st_size // encoding.frame_bytes)
    if encoding.kind == "f":
        return origin
    origin = _with_right_sign(origin, origin.survey())
    check_wrapping(source.name, origin.survey())
    return origin


def _decoded(source: Bytes, true_rate: float | None) -> Origin:
    @contextmanager
    def opened() -> Iterator[_Forward]:
        with source.open() as stream:
            try:
                sound = _Forward(for_libsndfile(stream), "r")
            except soundfile.LibsndfileError as error:
                raise _UnknownFormatError(
                    f"{source.name}: not a sound file that can be read"
                    f" ({error.error_string.rstrip('.')})"
                ) from error
            with sound:
                yield sound

    def blocks() -> Iterator[Floats]:
        frames, damaged = 0, False

        def decode(sound: _Forward) -> Iterator[Floats]:
            nonlocal damaged
            while not damaged:
                block = np.full((BLOCK, sound.channels), np.nan)
                try:
                    block = sound.read(out=block)
                except soundfile.LibsndfileError:
                    block, damaged = block[~np.isnan(block[:, 0])], True
                yield block

        with opened() as sound, source.open() as stream:
            for block in takewhile(len, plain_blocks(stream, sound) or decode(sound)):
                frames += len(block)
                yield block
            # MP3 states its length only roughly.
            short = sound.format != "MP3" and frames < sound.frames < _UNKNOWN_LENGTH
        if damaged and not frames:
            raise StethosError(f"{source.name}: is damaged: none of it can be decoded")
        if damaged or short:
            origin.note_damage(frames)

    with opened() as sound:
        rate = true_rate or sound.samplerate
        in_range = sound.subtype.startswith("PCM")
        origin = Origin(source.name, rate, sound.channels, blocks, sound.subtype, in_range=in_range)
        if sound.frames < _UNKNOWN_LENGTH:
            origin.check_length(sound.frames)
    return origin
