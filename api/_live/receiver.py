"""Reads a source in a thread of its own, so that nothing else can make it lose samples."""

import time
from collections import deque
from pathlib import Path
from queue import Queue
from threading import Thread
from typing import NamedTuple

import numpy as np

from .._audio.origin import Origin
from ..common.errors import StethosError
from ..reference.arrays import Floats
from .decoding import LONGEST_GAP_S, Arriving
from .recorder import Recorder
from .sources import TICK_S, Source

_MEASURED_S = 10
"""The rate at which samples arrive is the mean over this long."""

_TOLERANCE = 0.03


class Notice(NamedTuple):
    """A `warning` of ours, or a line of text from the `device`."""

    kind: str
    text: str


class Ended(NamedTuple):
    error: Exception | None


class Receiver:
    """`events` gets the samples' `Origin`, then their blocks and any notices, and last `Ended`.

    Each block is written to `record` first.
    """

    def __init__(self, source: Source, record: Path | None) -> None:
        self.events = Queue[Origin | Floats | Notice | Ended](64 if source.can_wait else 0)
        self.is_unplugged = False
        self.arriving_hz: float | None = None
        self._source, self._record = source, record
        self._origin: Origin | None = None
        self._recorder: Recorder | None = None
        self._last_arrival = 0.0
        self._has_warned_of_rate = False
        Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        failure = None
        try:
            for arriving in self._source.connections(self._say):
                if arriving:
                    self._receive(arriving)
                if self._source.comes_back and not self._source.stopping.is_set():
                    self.is_unplugged = True
                    self._warn("unplugged; waiting for it to come back")
        except Exception as error:  # It is raised again in the thread that reads the events.
            failure = error
        if self._recorder:
            self._recorder.close()
        self.events.put(Ended(failure))

    def _receive(self, arriving: Arriving) -> None:
        origin = arriving.origin
        if self._origin is None:
            self._origin, self.is_unplugged = origin, False
            self._recorder = Recorder(self._record, origin) if self._record else None
            self.events.put(origin)
        elif abs(origin.rate / self._origin.rate - 1) > _TOLERANCE or (
            origin.channels != self._origin.channels
        ):
            raise StethosError(f"{origin.name}: came back with another rate or other channels")
        history, arrived, taken = deque[tuple[float, int, int]](), 0, 0
        for block in filter(len, arriving.blocks):
            now = time.monotonic()
            if self.is_unplugged:
                self._fill_absence(now - self._last_arrival - len(block) / origin.rate, origin)
            self._last_arrival = now
            self._pass_on(block)
            taken += len(block)
            arrived += len(block) - int(np.isnan(block[:, 0]).sum())
            history.append((now, arrived, taken))
            self._measure(history, origin.rate)

    def _fill_absence(self, away_s: float, origin: Origin) -> None:
        self.is_unplugged, self.arriving_hz = False, None
        gap_s = min(max(away_s, TICK_S), LONGEST_GAP_S)
        self._warn(f"is back; the recording has a gap of {gap_s:.1f} s")
        self._pass_on(np.full((round(gap_s * origin.rate), origin.channels), np.nan))

    def _pass_on(self, block: Floats) -> None:
        if self._recorder:
            if self._recorder.is_full:
                raise StethosError(f"{self._record}: is full, since a WAV file holds only 4 GiB")
            self._recorder.write(block)
        self.events.put(block)

    def _measure(self, history: deque[tuple[float, int, int]], rate: float) -> None:
        """`history` holds each block's time, and the samples so far without and with the lost."""
        span_s, arrived, taken = (
            new - old for new, old in zip(history[-1], history[0], strict=True)
        )
        if span_s > 0.5:
            self.arriving_hz = round(arrived / span_s, 1)
        if span_s > _MEASURED_S:
            history.popleft()
            # A pipe that is far off is not a device, but a file that is being copied.
            is_device = not self._source.can_wait or taken / span_s < 4 * rate
            if is_device and abs(taken / span_s / rate - 1) > _TOLERANCE:
                if not self._has_warned_of_rate:
                    self._warn(
                        f"{taken / span_s:.0f} samples arrive in a second, and not {rate:g};"
                        " the results are wrong if some are lost unseen, or until you give"
                        " that rate as --true-rate"
                    )
                self._has_warned_of_rate = True

    def _say(self, line: str) -> None:
        self.events.put(Notice("device", line.strip()))

    def _warn(self, text: str) -> None:
        self.events.put(Notice("warning", text))
