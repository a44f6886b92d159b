"""Runs a pipeline on any of the four back ends, with results in the same form."""

from typing import TYPE_CHECKING

import numpy as np

from ...codegen.pipelines.pipeline import Pipeline
from ...common.errors import StethosError
from ...common.files import PathLike
from ...reference.arrays import Floats, Samples
from ..board import Board, load_board
from .host import HostLibrary
from .session import Records

if TYPE_CHECKING:
    from .firmware import Firmware

BACKENDS = ("reference", "fixed", "c", "board")


def check_backend(backend: str) -> None:
    if backend not in BACKENDS:
        raise StethosError(f"unknown back end {backend!r}; use {', '.join(BACKENDS)}")


class Runner:
    """Builds once, then runs any number of recordings, from any thread."""

    def __init__(
        self, pipeline: Pipeline, backend: str = "c", board: Board | PathLike = "nrf52840"
    ) -> None:
        check_backend(backend)
        self.pipeline, self._backend = pipeline, backend
        core = load_board(board).core
        self._compiled: HostLibrary | Firmware | None = None
        if backend == "c":
            self._compiled = HostLibrary(pipeline)
        elif backend == "board":
            from . import firmware  # Only this back end pays for loading the emulator.

            self._compiled = firmware.Firmware(pipeline, core)

    def records(self, samples: Samples) -> Records:
        """The integer records of the pipeline's results. Not for the reference."""
        if self._compiled:
            return self._compiled.start(self.pipeline.results).run(samples)
        outputs = self.pipeline.run_fixed(samples)
        return {stage.name: outputs[stage.name] for stage in self.pipeline.results}

    def run(self, samples: Samples) -> dict[str, Floats]:
        """The pipeline's results by stage, in the reference's units."""
        results = self.pipeline.results
        if self._backend == "reference":
            outputs = self.pipeline.run_reference(samples)
            return {stage.name: outputs[stage.name] for stage in results}
        records = self.records(samples)
        return {s.name: s.to_float(records[s.name].astype(np.int64)) for s in results}
