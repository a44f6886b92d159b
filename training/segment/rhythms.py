"""Real rhythms from ECGs, and real heart sounds played to them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common.errors import StethosError
from ...common.files import read_text
from ...reference import RATE
from ...reference.arrays import Floats
from ...reference.states import DIASTOLE, END, S1, S2, START, STATE, SYSTOLE
from ..dataset import Recording
from ..tables import read_table

TABLE = "rhythms.csv"

_CYCLE = (S1, SYSTOLE, S2, DIASTOLE)
_BEFORE_S, _AFTER_S, _MARGIN_S, _FADE_S = 0.02, 0.03, 0.04, 0.01
"""A beat is cut out with this much sound before and after it. A diastole loses its margins."""

_FIRST_S, _LAST_S = 0.4, 0.8
"""The time before the first beat starts, and after the last one does."""


@dataclass(frozen=True)
class Rhythm:
    """A stretch of one patient's beat periods, of a `kind` such as `sinus` or `fibrillation`."""

    patient: str
    kind: str
    periods_s: Floats


def load_rhythms(recordings: Iterable[Recording], *, fitting: bool) -> list[Rhythm]:
    """The rows of the nearest `rhythms.csv`: in a recording's folder, or up to two above it.

    Every second patient is for fitting and the others are for scoring, so no rhythm serves both.
    """
    folders = dict.fromkeys(recording.path.parent for recording in recordings)
    places = [place / TABLE for folder in folders for place in [folder, *folder.parents][:3]]
    path = next(filter(Path.is_file, places), None)
    if path is None:
        return []
    rhythms = [
        Rhythm(
            row.get("patient", ""),
            row.get("rhythm", "").lower(),
            _positive_numbers(row["periods_ms"], path) / 1000,
        )
        for row in read_table(path, "periods_ms")
    ]
    chosen = sorted({rhythm.patient for rhythm in rhythms})[0 if fitting else 1 :: 2]
    return [rhythm for rhythm in rhythms if rhythm.patient in chosen]


def r_waves(recording: Recording) -> Floats:
    """The times of the ECG's R waves in seconds, from a `.beats` file; none without one."""
    path = recording.path.with_suffix(".beats")
    return np.sort(_positive_numbers(read_text(path), path)) if path.exists() else np.zeros(0)


def _positive_numbers(text: str, path: Path) -> Floats:
    try:
        numbers = np.array(text.split(), np.float64)
    except ValueError as error:
        raise StethosError(f"{path}: {error}") from error
    if len(numbers) < 2 or not np.all(np.isfinite(numbers) & (numbers >= 0)):
        raise StethosError(f"{path}: needs two or more times, and none may be negative")
    return numbers


def whole_cycles(states: Floats) -> Floats:
    """For each annotated cycle: the times at which its four states start and the last one ends."""
    rows = np.arange(1, len(states) - 3)[:, None] + np.arange(len(_CYCLE))
    rows = rows[(states[rows, STATE] == _CYCLE).all(axis=1)]
    return np.column_stack([states[rows, START], states[rows[:, -1], END]])


def can_be_retimed(states: Floats) -> bool:
    """Whether there are a few whole cycles, and enough diastole for a background."""
    *_, diastoles = np.diff(whole_cycles(states)).T
    return len(diastoles) >= 3 and (diastoles - 2 * _MARGIN_S).clip(min=0).sum() > 0.2


def beat_length_s(states: Floats) -> float:
    """The usual time from the start of S1 to the end of S2. No period can be shorter."""
    cycles = whole_cycles(states)
    return float(np.median(cycles[:, 3] - cycles[:, 0]))


def retimed(x: Floats, states: Floats, periods_s: Floats) -> tuple[Floats, Floats]:
    """A real heart played to another rhythm, and its new states.

    Its beats are laid in turn over a background of its own diastoles. An early beat is weaker, by
    up to half.
    """

    def cut(start_s: float, end_s: float) -> Floats:
        sound = x[max(int(start_s * RATE), 0) : int(end_s * RATE)]
        from_edge = np.minimum(np.arange(len(sound)), np.arange(len(sound))[::-1])
        return np.asarray(sound * (from_edge / (_FADE_S * RATE)).clip(max=1))

    cycles = whole_cycles(states)
    beats = [cut(cycle[0] - _BEFORE_S, cycle[3] + _AFTER_S) for cycle in cycles]
    pauses = [cut(cycle[3] + _MARGIN_S, cycle[4] - _MARGIN_S) for cycle in cycles]
    starts = _FIRST_S + np.append(0, np.cumsum(periods_s))
    strengths = np.append(1, (periods_s / np.median(periods_s)).clip(0.5, 1))
    sound = np.resize(np.concatenate(pauses), int((starts[-1] + _LAST_S) * RATE))
    turns = np.arange(len(starts)) % len(beats)
    for start, strength, turn in zip(starts, strengths, turns, strict=True):
        place = sound[int((start - _BEFORE_S) * RATE) :][: len(beats[turn])]
        place += strength * beats[turn][: len(place)]
    ends = np.append(starts[1:], len(sound) / RATE)
    onsets = np.minimum(starts[:, None] + (cycles - cycles[:, :1])[turns, :-1], ends[:, None])
    edges = np.append(onsets, ends[-1])
    return sound, np.column_stack([edges[:-1], edges[1:], np.resize(_CYCLE, onsets.size)])
