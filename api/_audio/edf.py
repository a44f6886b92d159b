"""EDF, EDF+ and BDF, in which each signal has a name and a rate of its own."""

import re
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from edfio import Bdf, BdfSignal, Edf, EdfSignal, read_bdf, read_edf

from ..common.errors import StethosError
from ..reference.arrays import Floats
from .channels import Track
from .origin import BLOCK, Origin, check_rate
from .source import Bytes

_FIELDS = 256
"""The bytes of the header's fixed part, and of each signal's part."""

_RECORD_COUNT, _LABEL, _BEFORE_SIZES = slice(236, 244), 16, 216
_ONSET = re.compile(rb"[-+]\d+(?:\.\d*)?(?=\x14)")


def tracks_of(source: Bytes, is_bdf: bool, true_rate: float | None) -> list[Track]:
    """The signals, without the annotations."""
    try:
        with warnings.catch_warnings(action="ignore"):
            read = read_bdf if is_bdf else read_edf
            file = read(source.path.absolute(), header_encoding="latin-1")
        with source.open() as stream:
            header = stream.read(file.bytes_in_header_record)
        notes = []
        if int(header[_RECORD_COUNT]) > file.num_data_records:
            notes.append(f"cut short or damaged: only {file.duration:.2f} s can be read")
        onsets = _onsets(source, file, header) if file.signals else np.zeros(0)
        tracks = [
            Track(s.label, partial(_open, source, s, _scale(s), onsets, true_rate, notes))
            for s in file.signals
        ]
    except (ValueError, ArithmeticError, LookupError, UnboundLocalError) as error:
        kind = "BDF" if is_bdf else "EDF"
        raise StethosError(f"{source.name}: not {kind}, or it is damaged or cut short") from error
    if not len(onsets):
        raise StethosError(f"{source.name}: holds no samples")
    return tracks


def _onsets(source: Bytes, file: Edf | Bdf, header: bytes) -> Floats:
    """When each record starts, in seconds. edfio tells only whether there are pauses."""
    if file.reserved[3:5] != "+D" or not file.num_data_records:
        return np.arange(file.num_data_records, dtype=np.float64) * file.data_record_duration
    fields, width = header[_FIELDS:], 3 if isinstance(file, Bdf) else 2
    count = len(fields) // _FIELDS
    sizes = width * np.frombuffer(fields, "S8", count, count * _BEFORE_SIZES).astype(int)
    labels = np.frombuffer(fields, f"S{_LABEL}", count)
    index = [label[4:].strip() for label in labels].index(b"Annotations")
    onsets = np.empty(file.num_data_records)
    with source.open() as stream:
        for record in range(len(onsets)):
            stream.seek(len(header) + record * sizes.sum() + sizes[:index].sum())
            onsets[record] = float(_ONSET.findall(stream.read(sizes[index]))[0])
    return np.asarray(onsets - onsets[0])


def _scale(signal: EdfSignal | BdfSignal) -> tuple[int, int]:
    """The count in the middle of the signal's range, and its full scale, which may be negative."""
    lowest, highest = sorted(signal.digital_range)
    is_inverted = (signal.physical_max < signal.physical_min) != (signal.digital_max == lowest)
    full_scale = 1 << max((highest - lowest).bit_length() - 1, 0)
    return (lowest + highest + 1) // 2, -full_scale if is_inverted else full_scale


def _open(
    source: Bytes,
    signal: EdfSignal | BdfSignal,
    scale: tuple[int, int],
    onsets: Floats,
    true_rate: float | None,
    notes: list[str],
) -> Origin:
    rate, size = signal.sampling_frequency, signal.samples_per_data_record
    check_rate(f"{source.name}: {signal.label}", true_rate or rate)
    if not rate > 0:
        raise StethosError(f"{source.name}: {signal.label}: holds no samples")
    # Onsets are rounded in print, so a record may seem to be a little early or late.
    pauses = np.diff(onsets) * rate - size
    pauses = np.append(0, np.where(np.abs(pauses) > max(1, rate / 1000), pauses.round(), 0))
    if pauses.min() < 0:
        raise StethosError(f"{source.name}: its records overlap, or are not in the order of time")
    firsts = [0, *np.flatnonzero(pauses).tolist()]

    def blocks() -> Iterator[Floats]:
        for first, end in zip(firsts, [*firsts[1:], len(onsets)], strict=True):
            for left in range(int(pauses[first]), 0, -BLOCK):
                yield np.zeros((min(left, BLOCK), 1))
            for start in range(first * size, end * size, BLOCK):
                counts = signal.get_digital_slice(
                    start / rate, min(start + BLOCK, end * size) / rate
                )
                yield (counts[:, None].astype(np.float64) - scale[0]) / scale[1]

    subtype = "PCM_16" if abs(scale[1]) <= 1 << 15 else "PCM_24"
    origin = Origin(source.name, true_rate or rate, 1, blocks, subtype, notes=notes.copy())
    origin.check_length(len(onsets) * size + int(pauses.sum()))
    if lost := pauses.sum() / origin.rate:
        origin.notes.append(
            f"pauses in the recording: {len(firsts) - 1}; their {lost:.3g} s are kept as gaps"
        )
    return origin
