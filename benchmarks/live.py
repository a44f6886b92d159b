"""How far the live page's waveform is behind the device, and what `stethos live` costs.

It needs Linux, Chromium and Playwright. Exit status: 0 if the goals are met, 1 if not.
"""

import argparse
import os
import re
import tempfile
import time
from pathlib import Path

import numpy as np
from exit_status import exit_with
from live_kit import Device, Live, chromium, frames, heart, live
from markdown_tables import show, table

from stethos.common.files import write_files
from stethos.reference import RATE

DEVICE_RATE, FRAME_S = 48000, 0.005
MOST_LAG_MS, MOST_LOAD = 200, 0.25
WARMING_S, WATCHED_S = 3, 30

# Notes the time at which each picture is drawn, and the last sample that it holds.
_WATCH_THE_PLOT = """() => {
  const plot = document.getElementById("plot");
  window.drawn = [];
  new MutationObserver(() => drawn.push([Date.now() / 1000, Number(plot.dataset.drawn)]))
    .observe(plot, { attributeFilter: ["data-drawn"] });
}"""


def _cpu_s(running: Live) -> float:
    """Processor time, and not the clock's, so that other work on the machine counts little."""
    fields = Path(f"/proc/{running.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _memory_mb(running: Live) -> float:
    status = Path(f"/proc/{running.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) * 1024 / 1e6


def at_the_true_pace(folder: Path) -> tuple[list[float], float]:
    """The lags in ms, and the share of a core, with a page that listens and with `--record`.

    A lag is the age of the newest sample on the page, just before the next picture replaces it.
    """
    device, size = Device(folder / "port"), round(FRAME_S * DEVICE_RATE)
    sent = list(frames(heart(WARMING_S + WATCHED_S + 10, DEVICE_RATE), DEVICE_RATE, size=size))
    with live(device.path, "--record", folder / "out.wav") as running, chromium() as browser:
        page = browser.new_page()
        page.goto(running.address)
        page.get_by_text("waiting for samples").wait_for()
        page.get_by_label("Wide").check()
        with device.sending(sent, FRAME_S) as due:
            time.sleep(WARMING_S)
            page.evaluate(_WATCH_THE_PLOT)
            before = _cpu_s(running)
            time.sleep(WATCHED_S)
            load = (_cpu_s(running) - before) / WATCHED_S
            times, samples = np.array(page.evaluate("drawn")).T
        device.unplug()
    taken = due[0] - FRAME_S + samples / RATE
    return list(1000 * (times[1:] - taken[:-1])), load


def an_hour(folder: Path) -> tuple[float, float]:
    """The share of a core with the last analysis, and the MB gained after ten minutes.

    The hour is piped in as fast as it is taken, and so in larger blocks than a port gives.
    """
    minute, memory = np.tile(heart(20, DEVICE_RATE), 3).tobytes(), []
    with live("-", "--rate", DEVICE_RATE, "--record", folder / "out.wav") as running:
        for minutes in range(1, 61):
            running.input.write(minute)
            if minutes in (10, 60):
                running.input.flush()
                running.wait_for_line(time_s=60 * minutes)
                memory.append(_memory_mb(running))
        running.input.close()
        os.waitid(os.P_PID, running.process.pid, os.WEXITED | os.WNOWAIT)
        return _cpu_s(running) / 3600, memory[1] - memory[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="also put the table in the manual")
    options, busy = parser.parse_args(), os.getloadavg()[0]
    with tempfile.TemporaryDirectory() as folder:
        lags, load = at_the_true_pace(Path(folder))
        hour_load, growth_mb = an_hour(Path(folder))
    median, late, worst = (round(lag) for lag in np.quantile(lags, [0.5, 0.99, 1]))
    rows: list[list[object]] = [
        ["The waveform's lag, ms: median", median, ""],
        ["99th percentile", late, f"< {MOST_LAG_MS}"],
        [f"The worst in {WATCHED_S} s", worst, ""],
        ["Share of a core: a port at its true pace", f"{load:.3f}", f"< {MOST_LOAD}"],
        ["An hour through a pipe, with its analysis", f"{hour_load:.3f}", f"< {MOST_LOAD}"],
        ["Memory gained in its last 50 minutes, MB", f"{growth_mb:.1f}", ""],
    ]
    machine = f"48 kHz, {os.cpu_count()} cores, load average {busy:.1f}"
    show(tables := {"Live": table([machine, "Measured", "Goal"], rows)})
    if options.write:
        from page import PAGE, with_tables

        write_files(PAGE.parent, {PAGE.name: with_tables(PAGE.read_text("utf-8"), tables)})
    return int(late >= MOST_LAG_MS or max(load, hour_load) >= MOST_LOAD)


if __name__ == "__main__":
    exit_with(main)
