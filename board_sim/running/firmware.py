"""The C cross-compiled for a core, and run on the simulated machine."""

import re
from collections.abc import Collection, Container
from pathlib import Path

import numpy as np

from ...codegen.library.layout import KERNELS
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.pipeline_c import entry_points, spelled
from ...codegen.pipelines.stage import Stage
from ...reference.arrays import Samples
from ..board_memory import Memory
from ..building.compiler import ZIG, Compiler, build_image
from ..building.cores import Core
from ..building.image import CODE_RAM, Image
from ..machine.emulator import BLOCK_LIMIT, SCRATCH, Machine
from .session import LARGEST_BLOCK, POISON, Session, harness_sources

HARNESS = "harness"
"""The owner of the cycles spent capturing records, which a product would not spend."""

# Samples start off a word boundary, as a caller's may.
_SAMPLES = SCRATCH + 2
_CAPTURE = SCRATCH + 2 * LARGEST_BLOCK + 8
STATE_SIZES = "harness_state_sizes"


def own_flash_bytes(image: Image, users: Container[str] = ()) -> int:
    """The image's flash, less the harness. The names of `users` may begin as the harness's do."""
    harness = (s for s in image.layout if s.name.startswith(HARNESS) and s.address < CODE_RAM)
    return image.flash_bytes - sum(symbol.size for symbol in harness if symbol.name not in users)


def state_sizes(image: Image) -> list[int]:
    return list(map(int, np.frombuffer(image.read(image.symbols[STATE_SIZES]), "<u4")))


def stage_roots(pipeline: Pipeline) -> dict[str, list[str]]:
    """The C names from which each stage's code and tables are reached."""
    roots: dict[str, list[str]] = {stage.name: [] for stage in pipeline.stages}
    for function, name in entry_points(pipeline).items():
        roots[name].append(function)
    for stage in pipeline.stages:
        init = f"{stage.c.state}_init" if stage.c.init is None else stage.c.init
        roots[stage.name] += re.findall(r"\w+", spelled(pipeline, stage, init))
        roots[stage.name] += (f"stethos_{slot.name}_model" for slot in stage.models)
    return roots


class Firmware:
    """A pipeline built for `core`. `state_bytes` and `roots` are by stage."""

    def __init__(
        self, pipeline: Pipeline, core: Core, root: Path = KERNELS, compiler: Compiler = ZIG
    ) -> None:
        self.pipeline = pipeline
        own = f"stethos_{pipeline.name}"
        keep = ["harness_init", "harness_state", STATE_SIZES, f"{own}_push", f"{own}_flush"]
        files = harness_sources(pipeline, root)
        sizes = ", ".join(f"sizeof harness_state.{stage.name}" for stage in pipeline.stages)
        files["src/harness.c"] += f"\nconst uint32_t {STATE_SIZES}[] = {{{sizes}}};\n"
        self.image = Image(build_image(files, core, keep, compiler), core)
        self.flash_bytes = own_flash_bytes(self.image, pipeline.own_names)
        self.roots = stage_roots(pipeline)
        names = (stage.name for stage in pipeline.stages)
        self.state_bytes = dict(zip(names, state_sizes(self.image), strict=True))

    def start(
        self, capture: Collection[Stage] | None = None, memory: Memory | None = None
    ) -> "BoardSession":
        """A new session on a fresh machine, which keeps every stage's records unless told which."""
        return BoardSession(self, self.pipeline.stages if capture is None else capture, memory)


class BoardSession(Session):
    """`machine` has the cycles so far, by stage."""

    def __init__(
        self, firmware: Firmware, capture: Collection[Stage], memory: Memory | None
    ) -> None:
        super().__init__(firmware.pipeline, capture)
        owners = entry_points(firmware.pipeline) | {"harness_capture": HARNESS}
        self.machine = Machine(firmware.image, owners, memory)
        self._prefix = f"stethos_{firmware.pipeline.name}"
        state = firmware.image.symbols["harness_state"]
        self._state = state.address
        self.machine.write(self._state, bytes([POISON]) * state.size)
        self._clear()
        self.machine.call("harness_init", self._state, _CAPTURE)

    def _push(self, samples: Samples) -> None:
        self.machine.write(_SAMPLES, samples.tobytes())
        arguments = self._state, _SAMPLES, len(samples)
        limit = BLOCK_LIMIT + 20_000 * len(samples)
        self.machine.call(f"{self._prefix}_push", *arguments, block_limit=limit)

    def _flush(self) -> None:
        self.machine.call(f"{self._prefix}_flush", self._state)

    def _read(self, offset: int, size: int) -> bytes:
        return self.machine.read(_CAPTURE + offset, size)

    def _write(self, data: bytes) -> None:
        self.machine.write(_CAPTURE, data)
