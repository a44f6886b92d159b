"""Finds the form in which samples arrive, and decodes them as they come."""

import codecs
import io
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .._audio.encodings import DEFAULT, Encoding, is_rough, raw_encoding, stray_bytes
from .._audio.origin import Origin
from .._audio.signatures import has_signature
from .._audio.signs import check_wrapping, sign_mender
from .._audio.text import Dump, looks_like_text
from .._audio.timing import Rates
from .._audio.wav import pcm_layout
from ..common.errors import StethosError
from ..common.files import decode_text, encoding_of
from ..reference.arrays import Floats
from .frames import Frame, FrameReader

SURVEY_S = 0.7
"""Text and raw PCM are watched for this long before their form is decided."""

PATIENCE_S = 5.0
"""A board may print other things as it starts, so its form is sought for this long."""

LONGEST_GAP_S = 5.0
"""A longer loss is shortened to this, by which time every result has lapsed."""

_FEWEST_BYTES, _MOST_BYTES = 2048, 1 << 20
_HEAD = 4096


@dataclass(frozen=True)
class Arriving:
    """`origin` describes the samples, and holds only the first. `blocks` gives all, once."""

    origin: Origin
    blocks: Iterator[Floats]


@dataclass(frozen=True)
class Decoder:
    """`rates` and `encoding` are as for a file. `say` is given the device's lines of text.

    A port, unlike a pipe, may lose bytes, and may end in the middle of a line.
    """

    name: str
    rates: Rates
    encoding: str | None
    is_port: bool
    say: Callable[[str], None]

    def open(self, chunks: Iterator[bytes], midway: bool = False) -> Arriving | None:
        """Waits for enough bytes to tell. None if `chunks` end without a sample.

        An empty chunk says that time has passed in which nothing came. If the device was already
        sending (`midway`), the first bytes may be only the end of a line or a sample.
        """
        head, frames = b"", FrameReader(self.name)
        started = due = 0.0
        for chunk in chunks:
            now = time.monotonic()
            if chunk and not head:
                started, due = now, now + SURVEY_S
            head += chunk
            if first := next((f for f in frames.read(chunk) if isinstance(f, Frame)), None):
                return self._frames(first, chain([head], chunks))
            if head and now > started + PATIENCE_S and len(head) < _FEWEST_BYTES and self.is_port:
                # So little is no sound. A sketch that does not stream prints only its results.
                for line in filter(None, decode_text(head).splitlines()):
                    self.say(line)
                head = b""
            if len(head) >= (_FEWEST_BYTES if now > due else _MOST_BYTES):
                try:
                    return self._unframed(head, chunks, midway)
                except StethosError:
                    if not self.is_port or now > started + PATIENCE_S:
                        raise
                    due = now + SURVEY_S
        is_enough = len(head) >= (_FEWEST_BYTES if self.is_port else 1)
        return self._unframed(head, chunks, midway) if is_enough else None

    def _unframed(self, head: bytes, chunks: Iterator[bytes], midway: bool) -> Arriving:
        if has_signature(head):
            return self._wav(head, chunks)
        telling = head[-_HEAD:] if self.is_port else head[:_HEAD]
        if not self.encoding and looks_like_text(decode_text(telling)):
            return self._text(head, chunks, midway)
        if (rate := self.rates.true or self.rates.given) is None:
            raise StethosError(
                f"{self.name}: sends neither frames nor text; {'check --baud, or ' * self.is_port}"
                "for raw PCM give --rate and --encoding"
            )
        stated = Encoding.parse(self.name, self.encoding) if self.encoding else DEFAULT
        head = head[stray_bytes(head, stated) * midway :]
        notes: list[str] = []
        encoding = raw_encoding(self.name, head, self.encoding, notes)
        return self._raw(head, chunks, rate, encoding, notes)

    def _frames(self, first: Frame, chunks: Iterator[bytes]) -> Arriving:
        def blocks() -> Iterator[Floats]:
            reader, expected = FrameReader(self.name), first.counter
            for chunk in chunks:
                parts = []
                for each in reader.read(chunk):
                    if isinstance(each, str):
                        self.say(each)
                        continue
                    if each.rate != first.rate:
                        raise StethosError(f"{self.name}: changed its rate to {each.rate} Hz")
                    # A counter that goes back, as it does after a reset, gives the longest gap.
                    lost = min((each.counter - expected) % 2**32, int(LONGEST_GAP_S * each.rate))
                    parts += [np.full((lost, 1), np.nan), each.encoding.decode(each.data)]
                    expected = each.counter + len(parts[-1])
                if parts:
                    yield np.concatenate(parts)

        survey, subtype = first.encoding.decode(first.data), first.encoding.subtype
        origin = Origin(
            self.name, self.rates.true or first.rate, 1, lambda: iter([survey]), subtype
        )
        origin.ignore_rate(self.rates.given)
        return Arriving(origin, blocks())

    def _text(self, head: bytes, chunks: Iterator[bytes], midway: bool) -> Arriving:
        characters = codecs.getincrementaldecoder(encoding_of(head[:_HEAD]))("replace")
        decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        text = decoder.decode(head)
        # Some boards print one endless line, which is cut after the last number of each chunk.
        ending = re.compile(r"\n" if "\n" in text.strip() else r"[\s,;](?=[^\s,;]*\Z)")
        *first, pending = ending.split(text)

        def batches(pending: str) -> Iterator[list[str]]:
            for chunk in filter(None, chunks):
                *lines, pending = ending.split(pending[-_MOST_BYTES:] + decoder.decode(chunk))
                yield lines
            if pending and not self.is_port:
                yield [pending]

        dump = Dump(self.name, first[midway and len(first) > 1 :], self.rates)
        return Arriving(dump.origin, dump.continued(batches(pending), self.say))

    def _wav(self, head: bytes, chunks: Iterator[bytes]) -> Arriving:
        """A program that records to a pipe writes a WAV header, and then raw PCM."""
        if not (layout := pcm_layout(head)):
            raise StethosError(
                f"{self.name}: this format cannot be read as it arrives; send frames, text, raw PCM"
                " or a plain WAV, or name the file"
            )
        stated, encoding, start, end = layout
        rate = self.rates.true or stated
        arriving = self._raw(head[start:end], _up_to(chunks, end - len(head)), rate, encoding, [])
        arriving.origin.ignore_rate(self.rates.given)
        return arriving

    def _raw(
        self,
        head: bytes,
        chunks: Iterator[bytes],
        rate: float,
        encoding: Encoding,
        notes: list[str],
    ) -> Arriving:
        if not len(survey := _finite(encoding.decode(head), 0)):
            raise StethosError(f"{self.name}: holds no samples")
        mended: Callable[[Floats], Floats] = np.asarray
        if encoding.kind != "f":
            mended = sign_mender(survey, notes)
            check_wrapping(self.name, survey := mended(survey))
        if self.is_port and np.ptp(survey) and is_rough(survey):
            notes.append("the samples are more like noise than sound; check --baud and --encoding")

        def blocks() -> Iterator[Floats]:
            pending, recent, stray = b"", b"", 0
            for chunk in chain([head], chunks):
                pending += chunk
                if (count := (len(pending) - stray) // encoding.frame_bytes) > 0:
                    end = stray + count * encoding.frame_bytes
                    data, pending, stray = pending[stray:end], pending[end:], 0
                    yield mended(_finite(encoding.decode(data), np.nan))
                    if self.is_port and len(recent := recent + data) >= _HEAD:
                        stray, recent = stray_bytes(recent, encoding), b""
                        if stray:
                            self.say("bytes were lost, and the samples have been found again")

        origin = Origin(
            self.name,
            rate,
            encoding.channels,
            lambda: iter([survey]),
            encoding.subtype,
            notes=notes,
        )
        return Arriving(origin, blocks())


def _finite(block: Floats, otherwise: float) -> Floats:
    return np.where(np.abs(block) < 2.0**32, block, otherwise)


def _up_to(chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    while size > 0 and (chunk := next(chunks, None)) is not None:
        yield chunk[:size]
        size -= len(chunk)
