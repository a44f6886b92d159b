"""Where live samples come from: a serial port, a pipe, a file, or a page's microphone."""

import errno
import io
import os
import re
import stat
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from queue import Empty, Queue
from threading import Event, Thread

import numpy as np
import serial

from .._audio.encodings import Encoding
from .._audio.files import STANDARD_INPUT, open_origin
from .._audio.origin import Origin, check_rate
from .._audio.timing import Rates
from ..common.errors import StethosError
from ..reference.arrays import Floats
from .decoding import Arriving, Decoder

TICK_S = 0.02
"""Samples are gathered for this long, since each block has a fixed cost."""

_RETRY_S = 0.25
_CHUNK = 1 << 16

Say = Callable[[str], None]


class Source(ABC):
    """Set `stopping`, from any thread, to make it end after the samples that it has."""

    can_wait = False
    """Whether a reader that is slow only holds the samples up, and loses none."""

    comes_back = False
    """Whether the end of a connection means that the device was unplugged."""

    def __init__(self, name: str) -> None:
        self.name, self.stopping = name, Event()

    @abstractmethod
    def connections(self, say: Say) -> Iterator[Arriving | None]:
        """One for each time that the device is plugged in, which is None if it sent no samples.

        `say` is given the device's lines of text.
        """


def open_source(
    name: str,
    baud: int,
    rate: float | None,
    encoding: str | None,
    true_rate: float | None = None,
    channel: str | None = None,
) -> Source:
    """The port, pipe or file of this name. The other options are as for `read_audio`."""
    rates = Rates.checked(name, rate, true_rate)
    if encoding:
        Encoding.parse(name, encoding)
    mode = 0
    with suppress(OSError, ValueError):
        mode = Path(name).stat().st_mode
    if name == STANDARD_INPUT or stat.S_ISFIFO(mode):
        return Pipe(name, rates, encoding)
    named_as_port = re.match(r"(?i)/dev/|COM\d+$|\\\\\.\\|\w+://", name)
    if stat.S_ISCHR(mode) or (named_as_port and not mode):
        return Port(name, baud, rates, encoding)
    return File(open_origin(name, rate, encoding, true_rate, channel))


class Port(Source):
    """A serial port, by its device or any URL that pyserial knows. Nothing is sent to it."""

    comes_back = True

    def __init__(self, name: str, baud: int, rates: Rates, encoding: str | None) -> None:
        super().__init__(name)
        self._baud, self._rates, self._encoding = baud, rates, encoding
        try:
            self._port = self._open()
        except (OSError, ValueError, OverflowError) as error:
            from serial.tools.list_ports import comports

            cause = (
                os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            )
            if getattr(error, "errno", None) == errno.EAGAIN:
                cause = "another program is using it"
            known = ", ".join(sorted(port.device for port in comports())) or "none"
            raise StethosError(
                f"{name}: cannot open the port: {cause} (this computer's ports: {known})"
            ) from error

    def _open(self) -> serial.SerialBase:
        port = serial.serial_for_url(self.name, self._baud, timeout=TICK_S, exclusive=True)
        time.sleep(TICK_S)
        self._midway = bool(port.in_waiting)
        return port

    def connections(self, say: Say) -> Iterator[Arriving | None]:
        decoder = Decoder(self.name, self._rates, self._encoding, True, say)
        while not self.stopping.is_set():
            try:
                yield decoder.open(self._chunks(), self._midway)
            finally:
                with suppress(OSError):
                    self._port.close()
            while not self._port.is_open and not self.stopping.wait(_RETRY_S):
                with suppress(OSError):
                    self._port = self._open()

    def _chunks(self) -> Iterator[bytes]:
        with suppress(OSError):  # It was unplugged.
            while not self.stopping.is_set():
                yield bytes(self._port.read(_CHUNK))


class Pipe(Source):
    """Standard input or a named pipe, which is read as fast as it gives."""

    can_wait = True

    def __init__(self, name: str, rates: Rates, encoding: str | None) -> None:
        super().__init__(name)
        if name == STANDARD_INPUT and (sys.stdin is None or sys.stdin.isatty()):
            raise StethosError("-: nothing is piped to standard input")
        self._rates, self._encoding = rates, encoding
        self._read = Queue[bytes | OSError](16)

    def connections(self, say: Say) -> Iterator[Arriving | None]:
        # A read of a pipe cannot be given a time limit on every system, so it has a thread.
        Thread(target=self._keep_reading, daemon=True).start()
        yield Decoder(self.name, self._rates, self._encoding, False, say).open(self._chunks())

    def _keep_reading(self) -> None:
        try:
            is_input = self.name == STANDARD_INPUT
            file = sys.stdin.fileno() if is_input else self.name
            with io.FileIO(file, closefd=not is_input) as pipe:
                while chunk := pipe.read(_CHUNK):
                    self._read.put(chunk)
                    if len(chunk) < _CHUNK // 16:
                        time.sleep(TICK_S)
            self._read.put(b"")
        except OSError as error:
            self._read.put(error)

    def _chunks(self) -> Iterator[bytes]:
        while not self.stopping.is_set():
            try:
                chunk = self._read.get(timeout=2 * TICK_S)
            except Empty:
                yield b""
                continue
            if isinstance(chunk, OSError):
                raise StethosError(f"{self.name}: cannot read: {chunk.strerror}")
            if not chunk:
                return
            yield chunk


class File(Source):
    """A recording, which is played at its own pace."""

    can_wait = True

    def __init__(self, origin: Origin) -> None:
        super().__init__(origin.name)
        self.origin = origin

    def connections(self, say: Say) -> Iterator[Arriving]:
        yield Arriving(self.origin, self._paced())

    def _paced(self) -> Iterator[Floats]:
        due, size = time.monotonic(), max(round(TICK_S * self.origin.rate), 1)
        for block in self.origin.blocks():
            if not np.isfinite(block).all():
                raise StethosError(f"{self.name}: holds NaN or infinite samples")
            for start in range(0, len(block), size):
                due += len(piece := block[start : start + size]) / self.origin.rate
                if self.stopping.wait(due - time.monotonic()):
                    return
                yield piece


class Microphone(Source):
    """The computer's microphone. A page captures it, and its server calls the methods below."""

    comes_back = True

    def __init__(self) -> None:
        super().__init__("microphone")
        self._blocks = Queue[Floats | None]()
        self._rate = 0

    def plug(self, rate: int) -> None:
        check_rate(self.name, rate)
        self._rate = rate

    def put(self, samples: Floats) -> None:
        self._blocks.put(samples[:, None])

    def unplug(self) -> None:
        self._blocks.put(None)

    def connections(self, say: Say) -> Iterator[Arriving]:
        while not self.stopping.is_set():
            blocks = self._until_unplugged()
            if (first := next(blocks, None)) is not None:
                origin = Origin(self.name, self._rate, 1, lambda: iter([]), "FLOAT")
                yield Arriving(origin, chain([first], blocks))

    def _until_unplugged(self) -> Iterator[Floats]:
        while not (self.stopping.is_set() and self._blocks.empty()):
            with suppress(Empty):
                if (block := self._blocks.get(timeout=_RETRY_S)) is None:
                    return
                yield block
