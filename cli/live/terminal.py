"""What `stethos live` prints."""

import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

from ..._analysis import Analysis
from ..._live.monitor import Event, Reading
from ..._live.receiver import Notice
from ..findings import show_analysis
from ..output import print_json, say, warn


class Terminal:
    """Results go to standard output. Warnings and the device's own lines go to standard error."""

    def __init__(self, name: str, as_json: bool) -> None:
        self._name, self._as_json = name, as_json
        self._warnings: set[str] = set()

    def show(self, event: Event) -> None:
        if isinstance(event, Reading):
            print_json(asdict(event)) if self._as_json else say(_line(event))
        elif isinstance(event, Notice) and event.kind == "device":
            warn(f"{self._name}: {event.text}")
        elif isinstance(event, Notice):
            self._warn(event.text)

    def conclude(self, analysis: Analysis) -> None:
        for warning in analysis.warnings:
            if warning not in self._warnings:
                self._warn(warning)
        print_json(analysis.to_json()) if self._as_json else show_analysis(analysis)

    def _warn(self, text: str) -> None:
        self._warnings.add(text)
        warn(f"warning: {self._name}: {text}")


def announce(address: str, open_it: bool) -> None:
    warn(f"The page is at {address}")
    if open_it:
        # In a process of its own, a browser can neither print among our results nor take Ctrl-C.
        nowhere = subprocess.DEVNULL
        opener = subprocess.Popen(
            [sys.executable, "-m", "webbrowser", "-t", address],
            stdin=nowhere,
            stdout=nowhere,
            stderr=nowhere,
            start_new_session=True,
        )
        threading.Thread(target=opener.wait, daemon=True).start()


@contextmanager
def stopping_on_request(stopping: threading.Event) -> Iterator[None]:
    """Ctrl-C or a request to terminate ends the source, so the last results are still printed.

    A second one stops the command at once.
    """

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def stop(*_: object) -> None:
        stopping.set()
        restore()

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        restore()


def _line(now: Reading) -> str:
    clock = f"{round(now.time_s) // 60}:{round(now.time_s) % 60:02}"
    if now.connection != "receiving":
        return f"{clock}  {now.connection}"
    rate = f"{now.heart_rate_bpm:.0f} bpm" if now.heart_rate_bpm else "no rate"
    words = [rate, f"rhythm {now.rhythm.verdict}", f"murmur {now.murmur.verdict}"]
    if now.heart and not now.heart.heard:
        words = ["no heart heard"]
    if status := now.status:
        words.append("silent" if status.level_dbfs is None else f"{status.level_dbfs:.0f} dBFS")
        faults = {
            "too quiet": status.too_quiet,
            "clipping": status.clipping,
            "spikes": status.spikes,
            "hum": status.mains_hz,
            "gaps": status.lost_s,
            "noisy": now.noisy,
        }
        words += [fault for fault, found in faults.items() if found]
    return f"{clock}  {', '.join(words)}"
