"""A device on a pseudo-terminal, and `stethos live` as a process, for the benchmark and tests."""

import json
import os
import shutil
import signal
import struct
import subprocess
import sys
import time
import tty
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE
from threading import Event, Thread
from typing import Any, TypeVar

import numpy as np

from stethos.reference import synth
from stethos.reference.arrays import Samples

PATIENCE_S = 120

T = TypeVar("T")


def heart(seconds: float = 10.0, rate: int = 4000, bpm: float = 96.0) -> Samples:
    """A synthetic heart with a murmur."""
    sound = synth.heart(seconds, bpm, rate=rate, murmurs=["holosystolic"], murmur_level=0.08)
    return synth.to_samples(sound.signal)


def frames(
    samples: Samples, rate: int = 4000, counter: int = 0, size: int = 40, version: int = 1
) -> Iterator[bytes]:
    """The frames of int16 `samples`, written from the format's description."""
    for start in range(0, len(samples), size):
        piece = np.asarray(samples[start : start + size], "<i2")
        header = struct.pack("<BBHII", version, 2, len(piece), rate, (counter + start) % 2**32)
        body = b"\xf5\x53" + header + piece.tobytes()
        yield body + struct.pack("<I", zlib.crc32(body))


def wait_for(condition: Callable[[], T | None]) -> T:
    """Returns the condition's value, once it is true."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class Device:
    """`path` is its port, which comes and goes as a USB port does."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._ends: tuple[int, ...] = ()
        self.plug()

    def plug(self) -> None:
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        self.path.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self) -> None:
        self.path.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def send(self, data: bytes) -> None:
        while data:
            data = data[os.write(self._ends[0], data) :]

    @contextmanager
    def sending(self, pieces: Iterable[bytes], each_s: float = 0.01) -> Iterator[list[float]]:
        """Sends `pieces` at a steady pace meanwhile. Gives the time at which each one was due."""
        times: list[float] = []
        stopping, started = Event(), time.time()

        def keep_sending() -> None:
            for number, piece in enumerate(pieces, 1):
                if stopping.wait((due := started + number * each_s) - time.time()):
                    return
                self.send(piece)
                times.append(due)

        (sender := Thread(target=keep_sending)).start()
        try:
            yield times
        finally:
            stopping.set()
            sender.join()


class Live:
    """The running command. `lines` and `errors` grow as it prints."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin and process.stdout and process.stderr
        self.process, self.input = process, process.stdin
        self.lines: list[dict[str, Any]] = []
        self.errors: list[bytes] = []
        pairs = (self.lines, map(json.loads, process.stdout)), (self.errors, process.stderr)
        self._readers = [Thread(target=_collect, args=pair) for pair in pairs]
        for reader in self._readers:
            reader.start()

    @property
    def address(self) -> str:
        wait_for(lambda: self.said("http://") or self.process.poll() is not None)
        line = self.said("http://")
        assert line, self.errors
        return line.split()[-1]

    def said(self, words: str) -> str | None:
        return next((line.decode() for line in self.errors if words.encode() in line), None)

    def wait_for_line(self, **wanted: object) -> dict[str, Any]:
        return wait_for(lambda: next((n for n in self.lines if wanted.items() <= n.items()), None))

    def end(self, number: int | None = signal.SIGINT) -> int:
        """Returns the exit status."""
        if number:
            self.process.send_signal(number)
        status = self.process.wait(PATIENCE_S)
        for reader in self._readers:
            reader.join()
        return status


def _collect(into: list[T], lines: Iterable[T]) -> None:
    for line in lines:
        into.append(line)


@contextmanager
def live(*arguments: object) -> Iterator[Live]:
    command = [sys.executable, "-c", "from stethos.cli import main; main()", "live", "--json"]
    command += ["--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as process:
        running = Live(process)
        try:
            yield running
        finally:
            running.end(signal.SIGKILL)


@contextmanager
def chromium(*flags: str) -> Iterator[Any]:
    """Needs Playwright, and Chromium on the PATH."""
    from playwright.sync_api import sync_playwright

    offline = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        path, arguments = shutil.which("chromium"), ["--disable-gpu", *offline, *flags]
        with playwright.chromium.launch(executable_path=path, args=arguments) as browser:
            yield browser
