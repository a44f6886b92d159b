"""What a listener can set, and when each change takes effect. Changes happen between frames."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Ints

FRAME = 8
"""A frame has this many samples at `RATE`, which is 2 ms."""

FADE = 16
"""A fade, or a crossfade between modes, takes this many frames."""

PAUSE = 32
"""Between two sources this many frames are silent, while the new one fills the delay line."""

MODES = ("wide", "bell", "diaphragm")
SOURCES = ("microphone", "denoise", "lung")

LEAST_VOLUME_DB, MOST_VOLUME_DB = -60, 40
LEAST_CEILING_DB, DEFAULT_CEILING_DB = -40, -3


@dataclass(frozen=True)
class Settings:
    """A volume below the least is mute. The ceiling is in dB below full scale."""

    mode: str = MODES[0]
    volume_db: float = 0
    ceiling_db: float = DEFAULT_CEILING_DB
    source: str = SOURCES[0]


@dataclass(frozen=True)
class Plan:
    """For each frame: its settings, where in which source it ends, and how far it is faded in.

    Nothing is read while `waiting`. A mode starts at each frame of `starts`, in a crossfade from
    the last unless it follows a wait.
    """

    settings: Sequence[Settings]
    sources: Sequence[str]
    ends: Ints
    waiting: Flags
    fades: Ints
    starts: Mapping[int, str]

    def mode_spans(self) -> Iterator[tuple[str, slice, bool]]:
        """Each mode in turn, the samples that it filters, and whether it starts in a crossfade.

        A mode runs on under the crossfade into the next.
        """
        firsts = [*self.starts, len(self.ends)]
        for (frame, mode), following in zip(self.starts.items(), firsts[1:], strict=True):
            span = slice(frame * FRAME, (following + FADE) * FRAME)
            yield mode, span, not self.waiting[frame - 1]


def whole_frames(lag: int) -> int:
    return -(-lag // FRAME)


def plan(changes: Mapping[int, Settings], frames: int, lags: Mapping[str, int]) -> Plan:
    """`changes` are by the first frame that knows of them. A source is up to its lag late."""
    wanted = changes.get(0, Settings())
    source, mode, blend = wanted.source, "", 0
    wait = whole_frames(lags[source]) + 1
    fade = FADE * (wanted.volume_db >= LEAST_VOLUME_DB)
    settings, sources, starts = [], [], {}
    ends, waiting, fades = np.zeros(frames, np.int64), np.zeros(frames, bool), []
    for frame in range(frames):
        wanted = changes.get(frame, wanted)
        if wanted.source != source and fade == 0:
            source, mode, blend = wanted.source, "", 0
            wait = max(PAUSE, whole_frames(lags[source]) + 1 - frame)
        if wanted.source != source or wanted.volume_db < LEAST_VOLUME_DB:
            fade = max(fade - 1, 0)
        elif not wait:
            fade = min(fade + 1, FADE)
        if wait:
            waiting[frame], wait = True, wait - 1
        else:
            if wanted.mode != mode and not blend:
                blend = FADE if mode else 0
                starts[frame] = mode = wanted.mode
            blend = max(blend - 1, 0)
        ends[frame] = (frame - whole_frames(lags[source])) * FRAME
        settings.append(wanted)
        sources.append(source)
        fades.append(fade)
    return Plan(settings, sources, ends, waiting, np.array(fades, np.int64), starts)
