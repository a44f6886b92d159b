"""The front end's modelled cycles, by the input's rate and by what is wrong with the sound."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import soxr
from exit_status import exit_with
from markdown_tables import show, table
from pipeline import add_recording_argument, recording

from stethos.board_sim.board import load_board
from stethos.board_sim.machine.profiling import BLOCK, Profile, profile_firmware
from stethos.board_sim.running.firmware import Firmware
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.stage import Stage, Streaming
from stethos.codegen.stages.front_end import FRONT_END_16000, FRONT_ENDS, RATE_OF
from stethos.reference import RATE
from stethos.reference.arrays import Floats, Samples
from stethos.training.devices import CONDITIONS, PACKET, lose_packets
from stethos.training.mixing import fit_16_bits

I2S = replace(
    FRONT_END_16000,
    name="i2s_microphone",
    source="i2s_microphone",
    folder=Path(__file__).parent / "i2s",
    c=Streaming("i2s_microphone"),
)
RATE_OF[I2S] = RATE_OF[FRONT_END_16000]


def _as_in_firmware(rate: int) -> Stage:
    """The front end as `stethos_init` sets it up, with the spike remover."""
    stage = FRONT_ENDS[rate]
    assert isinstance(stage.c, Streaming)
    init = f"{stage.c.init} stethos_front_end_remove_spikes(self);"
    RATE_OF[stage := replace(stage, c=replace(stage.c, init=init))] = rate
    return stage


def _profile(stage: Stage, samples: Samples, board: str = "nrf52832") -> Profile:
    target = load_board(board)
    return profile_firmware(Firmware(Pipeline([stage]), target.core), samples, target)


def _at(x: Floats, rate: int) -> Samples:
    return fit_16_bits(soxr.resample(x, RATE, rate))


def _millions(cycles: float) -> str:
    return f"{cycles / 1e6:.2f} M"


def _by_rate(x: Floats) -> str:
    rows = []
    for rate in FRONT_ENDS:
        stage = _as_in_firmware(rate)
        m4, m0 = (_profile(stage, _at(x, rate), board) for board in ("nrf52832", "rp2040"))
        cycles = m4.zero_wait_cycles_per_second, m4.cycles_per_second
        figures = map(_millions, (*cycles, m0.zero_wait_cycles_per_second))
        rows.append([f"`STETHOS_INPUT_{rate}_HZ`", *figures, round(m4.flash_bytes, -2)])
    return table(["Input", "M4", "nrf52832", "M0+", "Flash, bytes"], rows)


def _by_fault(x: Floats) -> str:
    rate, rng = RATE_OF[I2S], np.random.default_rng(0)
    sounds = {"clean": _at(x, rate)}
    for name in ("hum_50", "hum_60_loud", "buzz_60"):
        sounds[name] = _at(CONDITIONS[name](x, rng), rate)
    lost = lose_packets(np.ones(len(sounds["clean"])), rng, 0.2, PACKET * rate // RATE) == 0
    rows = []
    for name, sound in (*sounds.items(), ("lost_packets", sounds["clean"])):
        gaps = lost & (name == "lost_packets")
        narrow = _profile(_as_in_firmware(rate), np.where(gaps, np.int16(0), sound))
        wide = _profile(I2S, np.where(gaps, np.int16(-32768), sound))
        own = sum(f.zero_wait_cycles_per_second for f in wide.functions if "i2s_" in f.name)
        cycles = narrow.zero_wait_cycles_per_second, wide.zero_wait_cycles_per_second - own
        rows.append([f"`{name}`", *map(_millions, cycles)])
    return table(["Sound", "`stethos_push`", "`stethos_push32`"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_recording_argument(parser)
    x = recording(parser.parse_args().file).astype(np.float64)
    milliseconds = 1000 * BLOCK // RATE
    show({f"By rate, in blocks of {milliseconds} ms": _by_rate(x), "From 16 kHz": _by_fault(x)})


if __name__ == "__main__":
    exit_with(main)
