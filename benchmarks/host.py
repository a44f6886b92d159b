"""Wall-clock figures on this machine, which should be otherwise idle. Needs Linux."""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
import soxr
from exit_status import exit_with
from markdown_tables import show, table
from pipeline import HEART, add_recording_argument, firmware_for, profile, recording, with_hum

from stethos import StethosError
from stethos.board_sim.running.backends import Runner
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select
from stethos.reference import RATE
from stethos.reference.arrays import Samples

# A child's peak memory starts from its parent's, so the command reports the kernel's own count.
_COMMAND = """
import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
from stethos.cli import main
main()
"""


def _fastest(work: Callable[[], object], runs: int = 3) -> float:
    """The least seconds that `work` takes in `runs` runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _stethos(*arguments: object, runs: int = 3) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command."""
    peaks = []

    def run() -> None:
        command = [sys.executable, "-c", _COMMAND, *map(str, arguments)]
        done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        if done.returncode:
            raise StethosError(f"stethos {arguments[0]} failed: {done.stderr.splitlines()[0]}")
        peaks.append(int(re.findall(r"VmHWM:\s*(\d+)", done.stderr)[-1]) * 1024 / 1e6)

    return _fastest(run, runs), min(peaks)


def _machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    name = models[0] if models else platform.machine()
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def _write_at_48_khz(file: Path, samples: Samples, seconds: int, subtype: str) -> None:
    """`samples` with hum, over and over."""
    once = soxr.resample(with_hum(samples) / 32768, RATE, 48000)
    with soundfile.SoundFile(file, "w", 48000, 1, subtype) as sound:
        while (left := seconds * 48000 - sound.frames) > 0:
            sound.write(once[:left])


def host_tables(samples: Samples) -> dict[str, str]:
    """Longer inputs are `samples` over and over."""
    if (load := os.getloadavg()[0]) > 1.5:
        print(f"warning: the load average is {load:.1f}, so these times are long", file=sys.stderr)
    lengths = {"short": 20, "minutes": 360, "hour": 3600}
    audio = {name: np.resize(samples, seconds * RATE) for name, seconds in lengths.items()}
    runner, firmware = Runner(Pipeline(select())), firmware_for(HEART)
    in_c = _fastest(lambda: runner.records(audio["minutes"]))
    on_board = _fastest(lambda: profile(firmware, audio["short"], "nrf52832"))
    with tempfile.TemporaryDirectory() as folder:
        short, minutes, hour = files = [Path(folder, f"{name}.wav") for name in audio]
        for file, signal in zip(files, audio.values(), strict=True):
            soundfile.write(file, signal, RATE)
        help_s, _ = _stethos("--help", runs=5)
        short_s, _ = _stethos("analyze", "--json", short, runs=5)
        minutes_s, _ = _stethos("analyze", "--json", minutes)
        hour_s, hour_mb = _stethos("analyze", "--json", hour, runs=2)
        at_48_khz = {}
        for bits in (16, 24):
            _write_at_48_khz(file := Path(folder, "48000.wav"), samples, 3600, f"PCM_{bits}")
            at_48_khz[bits], _ = _stethos("analyze", "--json", file, runs=2)
        batch = [Path(folder, f"{number}.wav") for number in range(20)]
        for file in batch:
            file.hardlink_to(minutes)
        one, two = (_stethos("analyze", "--json", "--jobs", n, *batch, runs=1)[0] for n in (1, 2))
    rows: list[list[object]] = [
        [
            "`analyze` of an hour, times real time, start-up included",
            round(3600 / hour_s),
            "≥ 1,000",
        ],
        *(
            [f"The same at 48 kHz and {bits} bits, with hum", round(3600 / seconds), "≥ 1,500"]
            for bits, seconds in at_48_khz.items()
        ),
        ["The whole heart pipeline in host C, times real time", round(360 / in_c), ""],
        ["20 files of 6 minutes, `--jobs 2` over `--jobs 1`, speed", f"{one / two:.2f}", ""],
        [
            "The simulated nrf52832 with its memory model, times real time",
            round(20 / on_board),
            "≥ 5",
        ],
        ["`stethos --help`, s", f"{help_s:.2f}", "< 0.3"],
        ["Warm `analyze` of 20 s, s", f"{short_s:.2f}", "< 1"],
        ["An hour's time over six minutes'", f"{hour_s / minutes_s:.1f}", "≤ 10"],
        ["An hour's peak memory, MB", round(hour_mb), "< 300"],
    ]
    return {
        "On the host": table([f"{_machine()}, load average {load:.1f}", "Measured", "Goal"], rows)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_recording_argument(parser)
    show(host_tables(recording(parser.parse_args().file)))


if __name__ == "__main__":
    exit_with(main)
