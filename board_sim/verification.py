"""Proves that the fixed-point model, the host C and the firmware give the same bits."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..codegen.library.layout import KERNELS
from ..codegen.pipelines.pipeline import Pipeline
from ..codegen.pipelines.registry import job_of, with_inputs
from ..codegen.pipelines.stage import Stage
from ..codegen.plugins.guards import check_pair
from ..common.parallel import in_order
from ..common.progress import tracked
from ..reference.arrays import Floats, Ints, Samples
from .board import Board
from .building.compiler import ZIG, Compiler
from .comparison import Distance, Mismatch, differences, first_mismatch
from .headroom import ClampCounts, Headroom
from .running.firmware import Firmware
from .running.host import HostLibrary
from .running.session import Records
from .signals import SYNTHETIC, demo_recording

_IDLE = "it emitted nothing"


@dataclass(frozen=True)
class StageCheck:
    """What `verify` found for one stage."""

    name: str
    """The stage's name."""
    values: int
    """How many integers were compared."""
    mismatches: int
    """On how many of them the host or the board is wrong."""
    snr_db: float | None
    """The power of the float reference over that of its distance from the C. It is None if they are
    equal, the reference is silent, or no records can be paired."""
    min_snr_db: float
    """The least SNR that the stage declares for the built-in cases."""
    job: str
    """The job that it belongs to; or `shared`, `kernels` or `plug-in`."""
    peak: int = 0
    """The greatest size of any integer in its records."""
    unused_bits: int = 0
    """How far they could all be shifted up."""
    saturated: int = 0
    """How many outputs lie at a limit of their type, or else how many values `saturate` clamped
    inside the stage, if those are more."""
    saturation: float = 0.0
    """The same as a fraction."""


@dataclass(frozen=True)
class Verification:
    board: str
    """The simulated board's name."""
    inputs: tuple[str, ...]
    """The recordings' names. A stage that emits nothing on them is checked on the synthetic
    recording, which is then listed too."""
    stages: tuple[StageCheck, ...]
    """One for each stage that ran."""
    first_mismatch: Mismatch | None
    """The first difference at the earliest stage that differs."""
    warnings: tuple[str, ...] = ()
    """A sentence for each of your own stages that emits nothing, or is farther from float than it
    declares."""

    @property
    def bit_exact(self) -> bool:
        """Whether the fixed-point model, the host's C and the firmware agree everywhere."""
        return self.first_mismatch is None

    def to_json(self) -> dict[str, Any]:
        return {"board": self.board, "bit_exact": self.bit_exact} | asdict(self)


@dataclass
class _Tally:
    distance: Distance
    headroom: Headroom
    values: int = 0
    mismatches: int = 0
    first: Mismatch | None = None

    def add(
        self,
        name: str,
        compiled: dict[str, Records],
        fixed: dict[str, Ints],
        reference: dict[str, Floats],
        clamps: ClampCounts,
    ) -> None:
        stage = self.distance.stage.name
        expected = fixed[stage]
        outputs = {by: got[stage] for by, got in compiled.items() if stage in got}
        wrong = {by: differences(expected, actual) for by, actual in outputs.items()}
        self.values += expected.size
        self.headroom.add(expected, clamps[stage])
        self.mismatches += len(np.unique(np.concatenate(list(wrong.values()))))
        worst = max(wrong, key=lambda by: len(wrong[by]))
        self.distance.add(reference[stage], outputs[worst].astype(np.int64))
        for backend, actual in outputs.items():
            self.first = self.first or first_mismatch(name, stage, backend, expected, actual)

    def check(self) -> StageCheck:
        stage, snr_db = self.distance.stage, self.distance.snr_db()
        saturation = self.headroom.saturation
        return StageCheck(
            stage.name,
            self.values,
            self.mismatches,
            snr_db,
            stage.min_snr_db,
            job_of(stage),
            self.headroom.peak,
            self.headroom.unused_bits,
            saturation.clamped,
            saturation.clamped / max(saturation.values, 1),
        )


def block_sizes(seed: int) -> list[int]:
    """Random sizes from 0 to about 1000 samples, evenly spread in magnitude."""
    return [int(size) - 1 for size in 2 ** np.random.default_rng(seed).uniform(0, 10, 97)]


def verify_pipeline(
    pipeline: Pipeline,
    inputs: Sequence[tuple[str, Samples]],
    board: Board,
    root: Path = KERNELS,
    compiler: Compiler = ZIG,
    exported: tuple[Stage, ...] = (),
    jobs: int = 1,
) -> Verification:
    """Run named inputs through every layer, cutting them into different blocks for each C build.

    `exported` are the results of a pipeline whose wiring is under `root`, and is to run as well.
    A stage that emits nothing, such as a heart rate in silence, is checked on the synthetic heart.
    """
    result = _verify(pipeline, inputs, board, root, compiler, exported, jobs)
    idle = [s for s, check in zip(pipeline.stages, result.stages, strict=True) if not check.values]
    if not idle or not result.bit_exact:
        return result
    spare = [(SYNTHETIC, demo_recording())]
    more = _verify(Pipeline(idle, pipeline.models), spare, board, root, compiler, (), 1)
    again = {check.name: check for check in more.stages}
    return replace(
        more,
        inputs=result.inputs + more.inputs,
        warnings=tuple(w for w in result.warnings if not w.endswith(_IDLE)) + more.warnings,
        stages=tuple(
            again[c.name] if c.name in again and (not c.values or again[c.name].mismatches) else c
            for c in result.stages
        ),
    )


def _verify(
    pipeline: Pipeline,
    inputs: Sequence[tuple[str, Samples]],
    board: Board,
    root: Path,
    compiler: Compiler,
    exported: tuple[Stage, ...],
    jobs: int,
) -> Verification:
    # The board goes first, since it can name the function that faults.
    builds: dict[str, Firmware | HostLibrary] = {
        board.name: Firmware(pipeline, board.core, root, compiler),
        "host C": HostLibrary(pipeline, root),
    }
    if exported and exported != pipeline.results and set(exported) <= set(pipeline.stages):
        builds["the exported pipeline"] = HostLibrary(Pipeline(exported, pipeline.models), root)

    def run(number: int) -> tuple[Any, ...]:
        (_, samples), clamps = inputs[number], ClampCounts()
        fixed = pipeline.run_fixed(samples, clamps.monitoring)
        reference = pipeline.run_reference(samples)
        for stage in pipeline.own:
            has_events = any(each.events for each in with_inputs([stage]))
            check_pair(stage, reference[stage.name], fixed[stage.name], has_events)
        compiled = {
            backend: build.start().run(samples, block_sizes(2 * number + side))
            for side, (backend, build) in enumerate(builds.items())
        }
        return compiled, fixed, reference, clamps

    tallies = [_Tally(Distance(stage), Headroom(stage.record)) for stage in pipeline.stages]
    with in_order(run, range(len(inputs)), jobs) as runs:
        for (name, _), ran in tracked(zip(inputs, runs, strict=True), "verifying", len(inputs)):
            for tally in tallies:
                tally.add(name, *ran)
    return Verification(
        board.name,
        tuple(name for name, _ in inputs),
        tuple(tally.check() for tally in tallies),
        next((tally.first for tally in tallies if tally.first), None),
        tuple(
            f"stage {tally.distance.stage.name}: {fault}"
            for tally in tallies
            if tally.distance.stage in pipeline.own and not tally.first
            if (fault := tally.distance.fault() if tally.values else _IDLE)
        ),
    )
