"""WFDB records, as PhysioNet gives them: a `.hea` header, and the signal files that it names."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from ..common.errors import StethosError
from ..common.files import read_text
from ..reference.arrays import Floats, Ints
from .channels import Track
from .encodings import Encoding
from .gaps import SHORTEST_S, marked_as_lost
from .origin import BLOCK, Origin, check_rate
from .source import Bytes

HEADER, SIGNALS = ".hea", (".dat", ".mat")

_DEFAULT_RATE = 250
_PACKED = 6
"""Frames are read in multiples of this, since a format may pack 2 or 3 samples together."""

_LONGEST_CLIP_S = 0.02

_PLAIN = {
    16: Encoding("s", 2),
    24: Encoding("s", 3),
    32: Encoding("s", 4),
    61: Encoding("s", 2, big_endian=True),
    80: Encoding("u", 1),
    160: Encoding("u", 2),
}
_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_BITS = {212: 12, 310: 10, 311: 10} | _FLAC_BITS | {n: 8 * e.size for n, e in _PLAIN.items()}
_FORMAT = re.compile(r"(\d+)(?:x([1-9]\d{0,6}))?(?::\d+)?(?:\+(\d+))?")
_BASELINE = re.compile(r"\((-?\d+)\)")
_GAIN_FIELD, _ZERO_FIELD, _LABEL_FIELD = 2, 4, 8


@dataclass(frozen=True)
class _Signal:
    """A line of the header. A frame holds `per_frame` of this signal's samples."""

    path: Path
    format: int
    per_frame: int
    offset: int
    zero: int
    label: str


def header_of(name: str, raw: bool) -> Path | None:
    """The header that `name` means: itself, that of a `.dat` unless `raw`, or that of a record."""
    stem, ending = os.path.splitext(name)  # noqa: PTH122 (`name` may be no valid path)
    if ending.lower() == HEADER:
        return Path(name)
    is_file = os.path.isfile
    if ending.lower() in SIGNALS and not raw and is_file(name) and is_file(stem + HEADER):
        return Path(stem + HEADER)
    return Path(name + HEADER) if not os.path.lexists(name) and is_file(name + HEADER) else None


def files_of(header: Path) -> set[Path]:
    """The signal files that a header names, if it can be read."""
    try:
        return {signal.path for signal in _parse(header)[2]}
    except StethosError:
        return set()


def tracks_of(name: str, header: Path, true_rate: float | None) -> list[Track]:
    frame_rate, length, signals = _parse(header)
    for signal in signals:
        if not signal.path.is_file():
            raise StethosError(f"{header}: names {signal.path.name}, which is not beside it")
    groups = [list(group) for _, group in groupby(signals, lambda signal: signal.path)]

    def opened(group: Sequence[_Signal], index: int) -> Origin:
        signal = group[index]
        rate, stated = true_rate or frame_rate * signal.per_frame, length * signal.per_frame
        check_rate(f"{name}: {signal.label}" if signal.label else name, rate)

        def blocks() -> Iterator[Floats]:
            count = 0
            for values in _samples(group, index, rate):
                if len(values := values[: stated - count] if stated else values):
                    count += len(values)
                    yield values[:, None]
            if 0 < count < stated:
                origin.note_damage(count)

        subtype = "PCM_16" if _BITS[signal.format] <= 16 else "PCM_32"
        parts = tuple(each[0].path.absolute() for each in groups)
        origin = Origin(name, rate, 1, blocks, subtype, header.absolute(), parts=parts)
        origin.check_length(stated)
        return origin

    return [
        Track(signal.label, partial(opened, group, index))
        for group in groups
        for index, signal in enumerate(group)
    ]


def _parse(header: Path) -> tuple[float, int, list[_Signal]]:
    """Frames a second; their number, or 0 if it is not stated; and the signals."""
    lines = [line.split() for line in read_text(header).splitlines()]
    lines = [fields for fields in lines if fields and not fields[0].startswith("#")]
    if lines and "/" in lines[0][0]:
        raise StethosError(f"{header}: is a record of several segments; give a segment's header")
    try:
        record = lines[0]
        count = int(record[1])
        rate = float(re.split(r"[/(]", record[2])[0]) if len(record) > 2 else _DEFAULT_RATE
        length = max(int(record[3]), 0) if len(record) > 3 else 0
        signals = [_signal(header, lines[1 + number]) for number in range(count)]
    except (IndexError, ValueError) as error:
        raise StethosError(f"{header}: not a WFDB header, or one that is cut short") from error
    if not signals:
        raise StethosError(f"{header}: lists no signal")
    return rate, length, signals


def _signal(header: Path, fields: Sequence[str]) -> _Signal:
    if not (stored := _FORMAT.fullmatch(fields[1])):
        raise ValueError(fields[1])
    if int(stored[1]) not in _BITS:
        known = ", ".join(map(str, sorted(_BITS)))
        raise StethosError(f"{header}: has signal format {stored[1]}; those read are {known}")
    zero = int(fields[_ZERO_FIELD]) if len(fields) > _ZERO_FIELD else 0
    # A small offset does no harm, and taking it away could push a peak beyond full scale.
    half = 1 << (_BITS[int(stored[1])] - 1)
    baseline = _BASELINE.search("".join(fields[_GAIN_FIELD : _GAIN_FIELD + 1]))
    if baseline and abs(int(baseline[1])) <= half < 4 * abs(int(baseline[1]) - zero):
        zero = int(baseline[1])
    return _Signal(
        header.parent / Path(fields[0]).name,
        int(stored[1]),
        int(stored[2] or 1),
        int(stored[3] or 0),
        zero,
        " ".join(fields[_LABEL_FIELD:]),
    )


def _samples(signals: Sequence[_Signal], index: int, rate: float) -> Iterator[Floats]:
    """Blocks of one of the signals that share a file."""
    signal, start = signals[index], sum(each.per_frame for each in signals[:index])
    full_scale = 1 << (_BITS[signals[0].format] - 1)
    with Bytes(str(signal.path)).open() as stream:
        is_wav = stream.read(4) == b"RIFF"
        for frames in _frames(stream, signals):
            counts = frames[:, start : start + signal.per_frame].ravel().astype(np.float64)
            if not is_wav:
                _mend_missing(counts, -full_scale, signal.zero, rate)
            yield (counts - signal.zero) / full_scale


def _mend_missing(counts: Floats, lowest: int, zero: int, rate: float) -> None:
    """The lowest value stands for a missing sample. But a sound that clipped has that value too."""
    present = np.flatnonzero(counts != lowest)
    if not len(present):
        counts[:] = zero
    elif len(present) < len(counts):
        rest = float(np.median(counts[present]))
        lost = np.flatnonzero(marked_as_lost(counts - rest, lowest - rest, _LONGEST_CLIP_S * rate))
        runs = np.diff(present, prepend=-1, append=len(counts))[np.searchsorted(present, lost)] - 1
        line = np.interp(lost, present, counts[present]).round()
        counts[lost] = np.where(runs > SHORTEST_S * rate, zero, line)


def _frames(stream: BinaryIO, signals: Sequence[_Signal]) -> Iterator[Ints]:
    first, width = signals[0], sum(signal.per_frame for signal in signals)
    count = _PACKED * (BLOCK // (_PACKED * max(signal.per_frame for signal in signals)) + 1)
    if first.format in _FLAC_BITS:
        yield from _flac_frames(first, len(signals), count)
        return
    stream.seek(min(first.offset, stream.seek(0, io.SEEK_END)))
    stored_bits = 32 / 3 if _BITS[first.format] == 10 else _BITS[first.format]
    while data := stream.read(round(count * width * stored_bits / 8)):
        values = _unpacked(data, first.format)[: int(8 * len(data) / stored_bits + 1e-6)]
        yield values[: len(values) // width * width].reshape(-1, width)


def _flac_frames(first: _Signal, signals: int, count: int) -> Iterator[Ints]:
    try:
        for block in soundfile.blocks(
            first.path, count * first.per_frame, dtype="int32", always_2d=True
        ):
            whole = block[: len(block) // first.per_frame * first.per_frame]
            frames = whole.reshape(-1, first.per_frame, signals).transpose(0, 2, 1)
            yield frames.reshape(len(frames), -1) >> (32 - _BITS[first.format])
    except (soundfile.LibsndfileError, ValueError) as error:
        raise StethosError(f"{first.path}: is not the FLAC that its header describes") from error


def _unpacked(data: bytes, stored: int) -> Ints:
    """The samples of one of the formats that are not compressed."""
    half = 1 << (_BITS[stored] - 1)
    if stored in _PLAIN:
        words = _PLAIN[stored].words(data).ravel()
        return words - half if _PLAIN[stored].kind == "u" else (words ^ half) - half
    size = 3 if stored == 212 else 4
    word = Encoding("u", size).words(data + bytes(-len(data) % size))
    if stored == 212:
        fields = [word, (word >> 16) | (word >> 4 & 0xF00)]
    elif stored == 310:
        fields = [word >> 1, word >> 17, (word >> 11 & 0x1F) | (word >> 27 << 5)]
    else:
        fields = [word, word >> 10, word >> 20]
    return np.asarray(((np.hstack(fields).ravel() & (2 * half - 1)) ^ half) - half)
