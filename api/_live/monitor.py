"""Turns what a source gives into results, site by site."""

import math
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from queue import Empty
from typing import Literal

import numpy as np

from .._audio.channels import best_channel, channel_warnings, named_channel
from .._audio.conditioning import MOST_FLOAT_GAIN
from .._audio.levels import fit
from .._audio.likeness import Waveform
from .._audio.origin import MOST_HOURS, Origin
from .._audio.recording import Audio, audio_of, gain_warning
from .._murmur import Murmur
from .._segments import Rhythm
from ..common.errors import StethosError
from ..common.files import check_writable
from ..reference import RATE
from ..reference.arrays import Floats, Samples
from .receiver import Ended, Notice, Receiver
from .recorder import Recorder
from .sources import File, Source
from .stream import Heart, Status, Stream, Update

_FEWEST_BEYOND = 8
"""Fewer samples beyond full scale in one block may be garbled lines, and lower no gain."""

_OPENING = 6 * RATE
"""A site's first samples show whether it is a sound at all."""

Connection = Literal["receiving", "stalled", "unplugged"]


@dataclass(frozen=True)
class Reading:
    """The current results, which `stethos live --json` prints each second."""

    time_s: float
    """How much sound this site has."""
    site: int
    """The site's number, from 1."""
    connection: Connection
    """`receiving`, or else `stalled` or `unplugged`, which have no heart, rate or status."""
    heart: Heart | None
    """Whether a heart is heard now. Only the default method tells."""
    heart_rate_bpm: float | None
    """The rate over the last few beats."""
    rhythm: Rhythm
    """The rhythm since this heart was first heard."""
    murmur: Murmur
    """The verdict since this heart was first heard."""
    noisy: bool | None
    """Whether the last whole 3 s were noisy."""
    status: Status | None
    """What the front end found in the last second."""
    lost_s: float
    """How much of this site's sound was lost."""
    rate_hz: float
    """The sample rate that the source states."""
    arriving_hz: float | None
    """The samples that really arrived in a second, as a mean over the last 10 s."""


Event = Update | Reading | Notice


class Monitor:
    """Follows `source`. `new_stream` makes a `Stream` for a sample rate.

    The current site is kept in a temporary file, which lasts until `close`.
    """

    def __init__(
        self,
        source: Source,
        new_stream: Callable[[float], Stream],
        channel: str | None = None,
        record: Path | None = None,
    ) -> None:
        if record:
            if record.suffix.lower() != ".wav":
                raise StethosError(f"{record}: cannot write: its ending must be .wav")
            parts = source.origin.parts if isinstance(source, File) else ()
            check_writable(record, [source.name, *parts])
        self.source, self._new_stream = source, new_stream
        self._channel, self._record = channel, record
        self._folder = tempfile.TemporaryDirectory(prefix="stethos-", ignore_cleanup_errors=True)
        self._site: _Site | None = None
        self._wants_new_site = False

    def start_new_site(self) -> None:
        """May be called from any thread."""
        self._wants_new_site = True

    @property
    def recorder(self) -> Recorder | None:
        """The current site's samples."""
        return self._site.recorder if self._site else None

    def audio(self) -> Audio | None:
        """The current site as a recording, once `events` has ended."""
        if not (site := self._site) or not site.recorder.frames:
            return None
        return audio_of(replace(site.origin, blocks=site.recorder.blocks), self._channel)

    def close(self) -> None:
        self.source.stopping.set()
        if self._site:
            self._site.recorder.close()
        self._folder.cleanup()

    def events(self) -> Iterator[Event]:
        """Until the source ends, or is stopped."""
        receiver = Receiver(self.source, self._record)
        due = math.inf
        while True:
            try:
                event = receiver.events.get(timeout=0.1)
            except Empty:
                event = None
            if isinstance(event, Ended):
                if event.error:
                    raise event.error
                if self._site:
                    yield self._site.stream.finish()
                return
            if isinstance(event, Notice):
                yield event
            elif isinstance(event, Origin):
                yield from self._begin(event)
            elif site := self._site:
                if self._wants_new_site or site.is_full:
                    self._wants_new_site, site = False, self._next_site(site)
                    yield site.reading("receiving", receiver.arriving_hz)
                if event is not None:
                    yield from self._follow(site, event, receiver.arriving_hz)
                    due = time.monotonic() + 1
                elif time.monotonic() > due:
                    due += 1
                    yield site.reading("unplugged" if receiver.is_unplugged else "stalled", 0.0)

    def _begin(self, origin: Origin) -> Iterator[Notice]:
        if self._channel is not None:
            number = named_channel(origin, self._channel)
        else:
            number = best_channel(origin)
        notes = origin.notes + channel_warnings(origin, number, self._channel is not None)
        self._input = _Input(origin, number - origin.first)
        yield from (Notice("warning", note) for note in notes)
        self._site = _Site(1, origin, self._new_stream(origin.rate), Path(self._folder.name))

    def _next_site(self, old: "_Site") -> "_Site":
        old.stream.restart()
        self._site = _Site(old.number + 1, old.origin, old.stream, Path(self._folder.name))
        old.recorder.close()
        with suppress(OSError):  # Windows keeps a file that a page is saving.
            old.recorder.path.unlink()
        return self._site

    def _follow(self, site: "_Site", block: Floats, arriving_hz: float | None) -> Iterator[Event]:
        gain, step = self._input.gain, round(site.origin.rate / 5)
        x = self._input.scaled(block)
        if self._input.gain != gain:
            yield Notice("warning", gain_warning(self._input.gain))
        # A block is cut at each fifth of a second, so that every second has its own reading.
        ends = range(step - site.recorder.frames % step, len(x), step)
        site.recorder.write(block)
        for piece in np.split(x, ends):
            yield (update := site.push(piece))
            if warning := site.judge_opening(update.samples):
                yield Notice("warning", warning)
            if update.status:
                yield site.reading("receiving", arriving_hz)


class _Input:
    """Picks one channel, and fits numbers in any unit to the range that the front end takes."""

    def __init__(self, origin: Origin, column: int) -> None:
        first = np.nan_to_num(origin.survey()[:, column])
        offset, gain = fit([first.astype(np.float32)], float(np.abs(first).max()))
        needs_none = 1 <= gain <= MOST_FLOAT_GAIN and np.abs(first).max() <= 1
        self._column = column
        self._offset, self.gain = (0.0, 1.0) if needs_none else (offset, gain)

    def scaled(self, block: Floats) -> Floats:
        x = block[:, self._column]
        x = np.where(x == 0, 0, x - self._offset)  # Zeros may be a gap.
        sizes = np.abs(x) * self.gain
        if len(beyond := np.sort(sizes[sizes > 1])) >= _FEWEST_BEYOND:
            self.gain /= 2 ** math.ceil(math.log2(beyond[-_FEWEST_BEYOND]))
        return x * self.gain


class _Site:
    """One place on one chest: its samples, and its latest results."""

    def __init__(self, number: int, origin: Origin, stream: Stream, folder: Path) -> None:
        self.number, self.origin, self.stream = number, origin, stream
        self.recorder = Recorder(folder / f"site-{number}.wav", origin)
        self._update = stream.push([])
        self._status: Status | None = None
        self._noisy: bool | None = None
        self._lost_s = 0.0
        self._opening = np.empty(0, np.int16)

    @property
    def is_full(self) -> bool:
        return self.recorder.is_full or self._update.time_s > (MOST_HOURS - 1) * 3600

    def push(self, samples: Floats) -> Update:
        self._update = update = self.stream.push(samples)
        for status in update.status:
            self._status = status
            self._lost_s += status.lost_s
        if update.noise:
            self._noisy = update.noise[-1].noisy
        return update

    def judge_opening(self, samples: Samples) -> str | None:
        """A warning, once, if the site begins with an ECG or another signal that is no sound."""
        if len(self._opening) >= _OPENING:
            return None
        self._opening = np.append(self._opening, samples)
        return Waveform.of(self._opening).warning if len(self._opening) >= _OPENING else None

    def reading(self, connection: Connection, arriving_hz: float | None) -> Reading:
        now, is_current = self._update, connection == "receiving"
        return Reading(
            time_s=round(now.time_s, 3),
            site=self.number,
            connection=connection,
            heart=now.heart if is_current else None,
            heart_rate_bpm=now.heart_rate_bpm if is_current else None,
            rhythm=now.rhythm,
            murmur=now.murmur,
            noisy=self._noisy if is_current else None,
            status=self._status if is_current else None,
            lost_s=round(self._lost_s, 4),
            rate_hz=self.origin.rate,
            arriving_hz=arriving_hz,
        )
