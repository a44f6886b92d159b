"""A device on a pseudo-terminal, and `stethos live` as a process, for tests and the benchmark."""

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
from contextlib import contextmanager
from threading import Event, Thread

import numpy as np

from stethos.reference import synth

PATIENCE_S = 120


def heart(seconds=10.0, rate=4000, bpm=96.0):
    """int16 samples of a heart with a murmur."""
    made = synth.heart(seconds, bpm, rate=rate, murmurs=["holosystolic"], murmur_level=0.08)
    return synth.to_samples(made.signal)


def frames(samples, rate=4000, counter=0, size=40, version=1):
    """The frames of int16 `samples`, written from the format's description."""
    for start in range(0, len(samples), size):
        piece = np.asarray(samples[start : start + size], "<i2")
        header = struct.pack("<BBHII", version, 2, len(piece), rate, (counter + start) % 2**32)
        body = b"\xf5\x53" + header + piece.tobytes()
        yield body + struct.pack("<I", zlib.crc32(body))


def wait_for(condition):
    """Returns the condition's value, once it is true."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class Device:
    """`path` is its port, which comes and goes as a USB port does."""

    def __init__(self, path):
        self.path, self._ends = path, ()
        self.plug()

    def plug(self):
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        self.path.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        self.path.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def send(self, data):
        while data:
            data = data[os.write(self._ends[0], data) :]

    @contextmanager
    def sending(self, pieces, each_s=0.01):
        """Sends `pieces` at a steady pace meanwhile. Gives the time at which each one was due."""
        times, stopping, started = [], Event(), time.time()

        def keep_sending():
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

    def __init__(self, process):
        self.process, self.lines, self.errors = process, [], []
        pairs = (self.lines, map(json.loads, process.stdout)), (self.errors, process.stderr)
        self._readers = [Thread(target=_collect, args=pair) for pair in pairs]
        for reader in self._readers:
            reader.start()

    @property
    def address(self):
        wait_for(lambda: self.said("http://") or self.process.poll() is not None)
        assert self.said("http://"), self.errors
        return self.said("http://").split()[-1]

    def said(self, words):
        return next((line.decode() for line in self.errors if words.encode() in line), None)

    def wait_for_line(self, **wanted):
        return wait_for(lambda: next((n for n in self.lines if wanted.items() <= n.items()), None))

    def end(self, number=signal.SIGINT):
        """Returns the exit status."""
        if number:
            self.process.send_signal(number)
        status = self.process.wait(PATIENCE_S)
        for reader in self._readers:
            reader.join()
        return status


def _collect(into, lines):
    for line in lines:
        into.append(line)


@contextmanager
def live(*arguments):
    command = [sys.executable, "-c", "from stethos.cli import main; main()", "live", "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*command, "--no-browser", *map(str, arguments)], **pipes) as process:
        running = Live(process)
        try:
            yield running
        finally:
            running.end(signal.SIGKILL)


@contextmanager
def chromium(*flags):
    """Needs Playwright, and Chromium on the PATH."""
    from playwright.sync_api import sync_playwright

    offline = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        path, arguments = shutil.which("chromium"), ["--disable-gpu", *offline, *flags]
        with playwright.chromium.launch(executable_path=path, args=arguments) as browser:
            yield browser
