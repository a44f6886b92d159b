"""The default heart pipeline against its budget, and every other method beside it.

Exit status: 0 if the pipeline is within its budget, 1 if not, 2 for bad input.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import soxr
from exit_status import exit_with
from hard_inputs import hard_inputs
from markdown_tables import show, table
from program import installed_compilers

from stethos import read_audio
from stethos.board_sim.board import known_boards, load_board
from stethos.board_sim.building.compiler import ZIG, Compiler
from stethos.board_sim.machine.profiling import BLOCK, WIRING, Profile, profile_firmware
from stethos.board_sim.running.firmware import HARNESS, Firmware
from stethos.board_sim.running.kit import KitFirmware
from stethos.board_sim.running.session import cut
from stethos.board_sim.signals import demo_recording
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import all_stages, select
from stethos.reference import RATE
from stethos.reference.arrays import Samples
from stethos.training.devices import CONDITIONS
from stethos.training.mixing import fit_16_bits

INPUT_RATE = 16000
BOARDS = ("nrf52832", "rp2040")
IN_FLASH = ("-DSTETHOS_HOT_PARTS_IN_FLASH",)
TABLES_IN_RAM = ("-DSTETHOS_HOT_TABLES_IN_RAM",)
IN_RAM = (*TABLES_IN_RAM, "-DSTETHOS_HOT_CODE_IN_RAM")


class Work(NamedTuple):
    """`jobs` on a board. Without any, the whole heart pipeline."""

    board: str
    jobs: tuple[str, ...] = ()
    placement: tuple[str, ...] = IN_FLASH

    @property
    def name(self) -> str:
        placed = ", hot tables in RAM" if self.placement == TABLES_IN_RAM else ""
        return f"{', '.join(self.jobs) or 'all jobs'} on the {self.board}{placed}"


HEART, NO_DENOISER = Work("nrf52832"), Work("nrf52832", ("noise", "segment", "murmur"))
RP2040 = Work("rp2040", placement=TABLES_IN_RAM)

BUDGETS = {
    HEART: {
        "cycles_per_second": 4_500_000,
        "worst_block_cycles": 400_000,
        "ram_bytes": 22 << 10,
        "flash_bytes": 80 << 10,
    },
    NO_DENOISER: {"cycles_per_second": 2_800_000, "ram_bytes": 17 << 10},
    RP2040: {"cycles_per_second": 14_000_000},
}

_FIGURES = {
    "cycles_per_second": "Cycles/s",
    "zero_wait_cycles_per_second": "Zero wait",
    "worst_block_cycles": "Worst block",
    "ram_bytes": "RAM",
    "stack_bytes": "Of which stack",
    "flash_bytes": "Flash",
}


@dataclass(frozen=True)
class WorstBlock:
    """The cycles of an input's slowest block, and of each stage's own slowest."""

    cycles: int
    by_stage: dict[str, int]


def firmware_for(work: Work, compiler: Compiler = ZIG) -> KitFirmware:
    """The C behind an export's header, for a 16 kHz microphone."""
    core, compiler = load_board(work.board).core, compiler.with_flags(*work.placement)
    return KitFirmware(Pipeline(select(work.jobs)), core, INPUT_RATE, compiler=compiler)


def with_hum(samples: Samples) -> Samples:
    """With mains hum as loud as the recording, which keeps the front end at work."""
    return fit_16_bits(CONDITIONS["hum_50"](samples.astype(float), np.random.default_rng(0)))


def as_input(samples: Samples) -> Samples:
    """Samples at 4 kHz as the microphone would give them."""
    return np.asarray(soxr.resample(samples, RATE, INPUT_RATE))


def profile(firmware: KitFirmware, samples: Samples, board: str) -> Profile:
    """Of `samples` with hum."""
    return profile_firmware(firmware, as_input(with_hum(samples)), load_board(board))


def overruns(work: Work, result: Profile) -> Iterator[str]:
    for figure, limit in BUDGETS[work].items():
        if (used := getattr(result, figure)) > limit:
            yield f"{figure} of {work.name} is {used:,}, and its budget is {limit:,}"


def worst_block(firmware: KitFirmware, samples: Samples) -> WorstBlock:
    session = firmware.start(memory=load_board(HEART.board).memory)
    totals = [session.machine.cycles()]
    for block in cut(as_input(samples), [BLOCK * INPUT_RATE // RATE]):
        session.push(block)
        totals.append(session.machine.cycles())
    owners = [owner for owner in totals[0] if owner != HARNESS]
    spent = np.diff([[total[owner] for owner in owners] for total in totals], axis=0)
    names = [owner or WIRING for owner in owners]
    by_stage = dict(zip(names, spent.max(axis=0).tolist(), strict=True))
    return WorstBlock(int(spent.sum(axis=1).max()), by_stage)


def worst_by_stage(blocks: list[WorstBlock]) -> dict[str, int]:
    return {stage: max(block.by_stage[stage] for block in blocks) for stage in blocks[0].by_stage}


def _figures(result: Profile) -> list[int]:
    return [getattr(result, figure) for figure in _FIGURES]


def _row(result: Profile) -> list[object]:
    return [*_figures(result), f"{result.cpu_load:.1%}"]


def pipeline_tables(samples: Samples) -> tuple[dict[str, str], list[str]]:
    """The tables, and what is over its budget."""
    results: dict[tuple[Work, str], Profile] = {}
    summary: list[list[object]] = []
    for work, budget in BUDGETS.items():
        for name, compiler in installed_compilers().items():
            results[work, name] = profile(firmware_for(work, compiler), samples, work.board)
            summary.append([work.name, name, *_row(results[work, name])])
        summary.append([work.name, "budget", *(budget.get(key, "") for key in _FIGURES), ""])
    over = [line for (work, _), result in results.items() for line in overruns(work, result)]

    firmware, limit = firmware_for(HEART), BUDGETS[HEART]["worst_block_cycles"]
    inputs = {"the recording": with_hum(samples), **hard_inputs(15)}
    worst = {name: worst_block(firmware, signal) for name, signal in inputs.items()}
    by_stage = worst_by_stage(list(worst.values()))
    blocks = sorted(((block.cycles, name) for name, block in worst.items()), reverse=True)
    over += [
        f"a block of {name} takes {cycles:,} cycles" for cycles, name in blocks if cycles > limit
    ]
    shown = [(sum(by_stage.values()), "every stage's worst on any input, added up"), *blocks[:4]]

    m4, m0plus = results[HEART, "zig"], results[RP2040, "zig"]
    columns = "Cycles/s", "Of which stalls", "Worst block", "RAM", "Flash", "Cycles/s, rp2040"
    tables = {
        "The heart pipeline": table(["Work", "Compiler", *_FIGURES.values(), "Load"], summary, 2),
        "Its stages": table(
            ["Stage", *columns],
            (
                [
                    *(s.name, s.cycles_per_second, s.stall_cycles_per_second, by_stage[s.name]),
                    *(s.ram_bytes, s.flash_bytes, other.cycles_per_second),
                ]
                for s, other in zip(m4.stages, m0plus.stages, strict=True)
            ),
        ),
        "Its slowest blocks on the nrf52832": table(
            ["Input", "Cycles", "Of the period"],
            (
                [name, cycles, f"{cycles / m4.block_deadline_cycles:.0%}"]
                for cycles, name in [*shown, blocks[-1]]
            ),
        ),
    }
    return tables, over


def board_tables(samples: Samples) -> dict[str, str]:
    rows = []
    for board in known_boards():
        plain, placed = (
            profile(firmware_for(Work(board.name, placement=flags)), samples, board.name)
            for flags in (IN_FLASH, IN_RAM)
        )
        rows.append(
            [
                *(board.name, plain.zero_wait_cycles_per_second, plain.cycles_per_second),
                *(f"{plain.cpu_load:.1%}", placed.cycles_per_second, f"{placed.cpu_load:.1%}"),
                placed.ram_bytes - plain.ram_bytes,
            ]
        )
    headings = "Zero wait", "All in flash", "Load", "Hot parts in RAM", "Load", "For more RAM"
    return {"On each board": table(["Board", *headings], rows)}


def method_tables(samples: Samples) -> dict[str, str]:
    """Each is fed at 4 kHz, with no front end."""
    methods = sorted({(stage.job, stage.method) for stage in all_stages().values() if stage.job})
    rows = []
    for job, method in methods:
        pipeline = Pipeline(select([job], method))
        m4, m0plus = (
            profile_firmware(Firmware(pipeline, board.core), samples, board)
            for board in map(load_board, BOARDS)
        )
        rows.append(
            [job, method, *_figures(m4), m0plus.cycles_per_second, m0plus.worst_block_cycles]
        )
    headings = ["Job", "Method", *_FIGURES.values(), "Cycles/s, rp2040", "Worst block, rp2040"]
    return {"Each job by itself": table(headings, rows, 2)}


def add_recording_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", help="a heart recording; default: a synthetic one")


def recording(file: str | None) -> Samples:
    return read_audio(file).samples if file else demo_recording(20)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_recording_argument(parser)
    parser.add_argument("--methods", action="store_true", help="also run each job by each method")
    parser.add_argument("--boards", action="store_true", help="also run it on every board")
    options = parser.parse_args()
    samples = recording(options.file)
    tables, over = pipeline_tables(samples)
    tables |= board_tables(samples) if options.boards else {}
    show(tables | (method_tables(samples) if options.methods else {}))
    for line in over:
        print(f"over budget: {line}", file=sys.stderr)
    return int(bool(over))


if __name__ == "__main__":
    exit_with(main)
