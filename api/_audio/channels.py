"""Which channel of a recording to take. Channels are never mixed, since one may be inverted."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import soxr

from ..common.errors import StethosError
from ..reference import RATE
from ..reference.arrays import Floats
from .likeness import FRAME, Waveform, breath_likeness, heart_likeness
from .origin import MOST_CHANNELS, Origin

Preference = Literal["heart", "breath"]

LISTEN_S = 60
_MOST_LISTED = 12
_SIDES = {"left": 1, "right": 2}
_LIKENESS = {"heart": heart_likeness, "breath": breath_likeness}

_WANTED, _SOUND, _UNNAMED, _ROOM, _NO_SOUND = range(5)
"""What a channel's name says of it, from the best to the worst."""

_ORGANS = {"heart": r"pcg|phono|heart", "breath": r"lung|breath|trach|resp"}
_SOUNDS = r"pcg|phono|sound|audio|steth|\bmic(?!ros)"
_ROOMS = r"ambient|\broom|noise|\bref"
_OTHERS = (
    r"e[ckemo]g|ppg|pleth|resp|\b(?:ml)?i{1,3}\b|\bv[1-6]\b|\bav[rlf]\b|pressure|\ba?bp\b|s[ap]o2"
    r"|flow|rate\b|\bhr\b|trig|marker|status|\bstates?\b|\blabels?\b|annot"
)


@dataclass(frozen=True)
class Track:
    """A channel that has a rate and a length of its own, and so is opened by itself."""

    label: str
    open: Callable[[], Origin]


def named_channel(origin: Origin, wanted: int | str) -> int:
    return _numbered(origin.name, _labels(origin), wanted, origin.first)


def best_channel(origin: Origin, prefer: Preference = "heart") -> int:
    """The channel with the best name, and among equals the one that is most like the sound."""
    best = _best_named(_labels(origin), prefer)
    if len(best) > 1:
        signals = _heard(origin)
        best = [best[_most_like([signals[index] for index in best], prefer)]]
    return origin.first + best[0]


def open_track(
    name: str, tracks: Sequence[Track], wanted: int | str | None, prefer: Preference
) -> Origin:
    """The `wanted` one of a file's tracks, or else the best of those that can be opened."""
    labels = [track.label for track in tracks]
    if wanted is None:
        opened, errors = dict[int, Origin](), []
        for index in _best_named(labels, prefer):
            try:
                if len(opened) < MOST_CHANNELS:
                    opened[index] = tracks[index].open()
            except StethosError as error:
                errors.append(error)
        if not opened:
            raise errors[0]
        index = next(iter(opened))
        if len(opened) > 1:
            index = list(opened)[_most_like([_heard(o)[0] for o in opened.values()], prefer)]
        origin = opened[index]
        if len(tracks) > 1:
            origin.notes.append(_choice(index + 1, labels[index], len(tracks)))
    else:
        index = _numbered(name, labels, wanted, 1) - 1
        origin = tracks[index].open()
    return replace(origin, first=index + 1, labels=(labels[index],))


def channel_warnings(origin: Origin, number: int, was_named: bool) -> list[str]:
    """That a channel was chosen for the user, and that its name is not a sound's."""
    label = _labels(origin)[number - origin.first]
    found = [_choice(number, label, origin.channels)] * (origin.channels > 1 and not was_named)
    if is_named_as_no_sound(label):
        found.append(f"by its name, {label} is no sound, so the results may mean nothing")
    return found


def is_named_as_no_sound(label: str) -> bool:
    return _rank(label, "heart") == _NO_SOUND


def _choice(number: int, label: str, count: int) -> str:
    return (
        f"using channel {number} of {count}{f' ({label})' * bool(label)}; --channel picks another"
    )


def _labels(origin: Origin) -> Sequence[str]:
    return origin.labels or [""] * origin.channels


def _numbered(name: str, labels: Sequence[str], wanted: int | str, first: int) -> int:
    """The number of the channel that the user means. A field may be named without its struct."""
    numbers = range(first, first + len(labels))
    named = [(label.lower(), n) for label, n in zip(labels, numbers, strict=True) if label][::-1]
    known = {label.rpartition(".")[2]: n for label, n in named} | _SIDES | dict(named)
    number = (known | {str(n): n for n in numbers}).get(str(wanted).strip().lower(), 0)
    if number not in numbers:
        listed = ", ".join([*labels[:_MOST_LISTED], *["..."] * (len(labels) > _MOST_LISTED)])
        raise StethosError(
            f"{name}: has no channel {wanted}; it has {len(labels)}, counted from 1"
            + f": {listed}" * all(labels)
        )
    return number


def _best_named(labels: Sequence[str], prefer: Preference) -> list[int]:
    ranks = np.array([_rank(label, prefer) for label in labels])
    return [int(index) for index in np.flatnonzero(ranks == ranks.min())]


def _rank(label: str, prefer: Preference) -> int:
    """A field of a struct is judged by its own name, and then by the struct's."""
    for part in reversed(label.lower().replace("_", " ").split(".")):
        is_sound = re.search(_SOUNDS, part)
        if re.search(_OTHERS, part) and not is_sound:
            return _NO_SOUND
        if re.search(_ROOMS, part):
            return _ROOM
        if re.search(_ORGANS[prefer], part):
            return _WANTED
        if is_sound or re.search("|".join(_ORGANS.values()), part):
            return _SOUND
    return _UNNAMED


def _heard(origin: Origin) -> Floats:
    """Each channel at 4 kHz, for a while after any silence at the start."""
    stream = soxr.ResampleStream(origin.rate, RATE, origin.channels, "float64")
    heard, frames = [np.zeros((FRAME, origin.channels))], 0
    rest = np.zeros(origin.channels)
    for block in origin.blocks():
        if frames or np.ptp(block, axis=0).any():
            rest = rest if frames else np.median(block, axis=0)
            heard.append(stream.resample_chunk(np.ascontiguousarray(block - rest)))
            frames += len(block)
        if frames > LISTEN_S * origin.rate:
            break
    heard.append(stream.resample_chunk(np.empty((0, origin.channels)), last=True))
    return np.nan_to_num(np.concatenate(heard)[: LISTEN_S * RATE].T, posinf=0, neginf=0)


def _most_like(signals: Sequence[Floats], prefer: Preference) -> int:
    # An ECG has more regular pulses than any sound.
    scores = np.array([_LIKENESS[prefer](each) * Waveform.of(each).trust for each in signals])
    # Among copies of one sound the loudest is the cleanest, and among equals the first is taken.
    levels = np.where(scores >= 0.95 * scores.max(), [signal.std() for signal in signals], -1)
    return int(np.argmax(levels >= 0.9 * levels.max()))
