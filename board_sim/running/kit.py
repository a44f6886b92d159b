"""The C behind an export's `stethos.h` on the simulated machine: front end, pipeline, self-test."""

import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ...codegen.export.folder import kit_sources
from ...codegen.export.listening_c import without_listening
from ...codegen.export.runner_c import KIT
from ...codegen.library.gathering import Files, pipeline_sources, with_kernels
from ...codegen.library.layout import KERNELS, place
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.pipeline_c import entry_points
from ...codegen.pipelines.stage import Stage
from ...codegen.stages.front_end import front_end_stages
from ...common.errors import StethosError
from ...common.files import read_text, write_files
from ...reference.arrays import Samples
from ..board import Board
from ..board_memory import Memory
from ..building.cache import cached, key_of
from ..building.compiler import ZIG, Compiler, build_image, harness_file
from ..building.cores import Core
from ..building.image import Image
from ..machine.counter import NOBODY
from ..machine.emulator import BLOCK_LIMIT, SCRATCH, Machine
from ..machine.footprint import symbols_by_owner
from .firmware import HARNESS, STATE_SIZES, own_flash_bytes, stage_roots, state_sizes

FRONT_END = "front_end"
"""The name of all that stands ahead of the 4 kHz input."""

LISTEN = "listen"

_HANDLERS = SCRATCH + (1 << 20)
_CALLS = ("harness_init", "stethos_push", "stethos_flush")

_NOT_IN_0_2_0 = """
#define stethos_front_end_rate_hz(self) ((self)->intake.filter.rate->rate_hz)
#define stethos_front_end_remove_spikes(self) ((void)0)
#define stethos_front_end_restart(self) ((void)0)
#define stethos_front_end_skip(self, seconds) ((void)(seconds))
#define stethos_listen_restart_sources(self) ((void)0)
"""
"""With these, today's kit can be profiled on the C of that release."""


class SelfTestCost(NamedTuple):
    """`flash_bytes` is what linking the self-test adds."""

    cycles: int
    stack_bytes: int
    flash_bytes: int


class KitFirmware:
    """`pipeline` behind the front end for int16 samples at `rate`, with every handler set."""

    def __init__(
        self,
        pipeline: Pipeline,
        core: Core,
        rate: int,
        root: Path = KERNELS,
        compiler: Compiler = ZIG,
    ) -> None:
        files = _sources(pipeline, rate, root)
        pipeline, listens = without_listening(pipeline)
        self.pipeline, self.rate = pipeline, rate
        front = _front_end_member(files)
        keep = [*_CALLS, "harness_set_handlers", "harness_state", STATE_SIZES]
        self.image = Image(build_image(files, core, keep, compiler), core)
        self.flash_bytes = own_flash_bytes(self.image, pipeline.own_names)
        names = [FRONT_END, *(stage.name for stage in pipeline.stages), *[LISTEN] * listens]
        self.state_bytes = dict(zip(names, state_sizes(self.image), strict=True))
        calls = [f"stethos_{front}_{call}" for call in ("init", "push", "flush")]
        self.roots = {FRONT_END: [*calls, f"stethos_microphone_{rate}"]} | stage_roots(pipeline)
        self.owners = dict.fromkeys(calls[1:], FRONT_END) | entry_points(pipeline)
        self.owners |= {f"stethos_{pipeline.name}_push": NOBODY, "harness_capture": HARNESS}
        if listens:
            calls = [f"stethos_listening_{call}" for call in ("init", "hear", "take", "play")]
            self.roots[LISTEN] = calls
            self.owners |= dict.fromkeys(calls[1:], LISTEN)

    def start(self, capture: Collection[Stage] = (), memory: Memory | None = None) -> "_Session":
        return _Session(self, memory)


class _Session:
    def __init__(self, firmware: KitFirmware, memory: Memory | None) -> None:
        owners = firmware.owners | {"harness_set_handlers": HARNESS}
        self.machine = Machine(firmware.image, owners, memory)
        self._state = firmware.image.symbols["harness_state"].address
        self.machine.call("harness_set_handlers")
        self.machine.call("harness_init")

    def push(self, samples: Samples) -> None:
        """They lie on a word boundary, as a DMA buffer does."""
        self.machine.write(SCRATCH, samples.astype("<i2").tobytes())
        self.machine.call("stethos_push", self._state, SCRATCH, len(samples))

    def finish(self) -> None:
        self.machine.call("stethos_flush", self._state)


def self_test_cost(
    pipeline: Pipeline, board: Board, rate: int, root: Path = KERNELS, compiler: Compiler = ZIG
) -> SelfTestCost:
    """It does not depend on any recording, and so is kept in the build cache."""
    keep = [*_CALLS, "harness_self_test"]
    built = build_image(_sources(pipeline, rate, root), board.core, keep, compiler)

    def measure(path: Path) -> None:
        machine = Machine(image := Image(built, board.core), memory=board.memory)
        machine.call("harness_self_test", block_limit=20 * BLOCK_LIMIT)
        own = symbols_by_owner(image, {"rest": _CALLS, "test": ["stethos_self_test"]})["test"]
        flash = sum(len(image.read(symbol)) for symbol in own)
        _write_json(path, [machine.cycles()[NOBODY], machine.stack_bytes(), flash])

    model = sorted((p.name, read_text(p)) for p in Path(__file__).parents[1].glob("machine/*.py"))
    stored = cached(f"{key_of(built.name, board.memory, model)}.json", measure)
    cycles, stack, flash = json.loads(read_text(stored))
    return SelfTestCost(round(cycles * board.flash_wait_factor), stack, flash)


def _sources(pipeline: Pipeline, rate: int, root: Path) -> Files:
    """An export that holds this very pipeline brings its own kit, edits and all."""
    front_end_stages(rate)
    whole = pipeline
    pipeline, listens = without_listening(whole)
    files = pipeline_sources(pipeline, root)
    wiring = f"src/{pipeline.name}.c"
    own = ("include/stethos.h", "src/stethos.c", "src/self_test.c")
    if (
        all(place(root, path).is_file() for path in (*own, wiring))
        and read_text(place(root, wiring)) == files[wiring]
    ):
        files |= {path: read_text(place(root, path)) for path in own}
    else:
        files |= _generated_kit(whole)
        front_end = place(root, "include/stethos/front_end.h")
        if front_end.is_file() and "stethos_front_end_restart" not in read_text(front_end):
            files["include/stethos.h"] += _NOT_IN_0_2_0
    name = f"STETHOS_INPUT_{rate}_HZ"
    if name not in files["include/stethos.h"]:
        raise StethosError(f"{root}: takes no input at {rate} Hz")
    members = [_front_end_member(files), *(f"pipeline.{stage.name}" for stage in pipeline.stages)]
    sizes = ", ".join(f"sizeof harness_state.{member}" for member in members + [LISTEN] * listens)
    unheard = "void (*listen)" in files["include/stethos.h"] and not listens
    files["src/harness_kit.c"] = (
        f'#include "stethos.h"\n#define HARNESS_INPUT {name}\n'
        f"#define HARNESS_HANDLERS {_HANDLERS}u\n"
        f"#define HARNESS_SILENCES_EARPIECE {int(unheard)}\n{harness_file('kit.c')}"
        f"const uint32_t {STATE_SIZES}[] = {{{sizes}}};\n"
    )
    return with_kernels(files, root)


def _generated_kit(pipeline: Pipeline) -> Files:
    """The self-test's checksums are slow to work out, so this is kept in the build cache."""
    paths = sorted([*KIT.glob("include/*"), *KIT.glob("src/*"), *KERNELS.glob("src/**/*.[ch]")])
    key = key_of(pipeline_sources(pipeline), list(pipeline.handlers), list(map(read_text, paths)))
    stored = cached(f"{key}.json", lambda path: _write_json(path, kit_sources(pipeline)))
    return dict(json.loads(read_text(stored)))


def _write_json(path: Path, content: object) -> None:
    write_files(path.parent, {path.name: json.dumps(content)})


def _front_end_member(files: Files) -> str:
    """An export of release 0.1.0 has only the microphone's filter."""
    is_whole = re.search(rf"\b{FRONT_END};", files["include/stethos.h"])
    return FRONT_END if is_whole else "microphone"
