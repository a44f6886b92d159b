"""Cycles and memory on a simulated board."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import soxr

from ._audio.recording import Source, as_audio
from ._own_stages import Plugins, Stages, with_own_stages
from .board_sim.board import load_board
from .board_sim.building.compiler import Compiler, find_compiler
from .board_sim.machine.gate import Gate
from .board_sim.machine.profile import FromFlash
from .board_sim.machine.profiling import Profile, profile_firmware, rate_of
from .board_sim.machine.worst_case import worst_of
from .board_sim.running.firmware import Firmware
from .board_sim.running.kit import KitFirmware, self_test_cost
from .board_sim.signals import demo_recording
from .board_sim.verification import Verification, verify_pipeline
from .codegen.library.sources import Sources, open_sources
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import listed, select
from .codegen.pipelines.stage import Stage
from .codegen.plugins.c_files import origins
from .codegen.stages.front_end import RATE_OF
from .common.errors import StethosError
from .common.files import PathLike
from .reference import RATE
from .reference.arrays import Samples

_VERIFIED_S = 12


@with_own_stages()
def profile(
    recording: Source | None = None,
    *more: Source,
    board: PathLike = "nrf52840",
    stages: Stages = (),
    method: str = "default",
    models: PathLike | None = None,
    sources: PathLike | None = None,
    cc: str | None = None,
    cflags: str = "",
    baseline: PathLike | None = None,
    max_increase: float | None = None,
    input_rate: int | None = None,
    plugins: Plugins = (),
) -> Profile:
    """Run the heart pipeline's firmware, or that of `stages`, on a recording or a synthetic one.

    `sources` is your copy of the C, or an export, which brings its own pipeline and models. `cc` is
    your cross compiler. `baseline` is an earlier profile's JSON, against which `changes` is set.
    With `input_rate`, the front end for a microphone of that many Hz is included.
    Several recordings give the worst of each figure. With `max_increase`, in percent, `regressions`
    says what has grown by more than that since the baseline, and the profile has then not `passed`.
    """
    target, copy = load_board(board), open_sources(sources)
    gate = Gate(baseline, max_increase, target.name)
    pipeline = _pipeline(copy, listed(stages), method, models)
    if models is not None:
        copy.require_models(pipeline)
    compiler, rate = find_compiler(cc, cflags), rate_of(pipeline)
    has_front_end = any(stage in RATE_OF for stage in pipeline.stages)
    if input_rate is not None and has_front_end:
        raise StethosError("a stage of the front end has its own sample rate: give no input rate")
    rate = rate if input_rate is None else input_rate
    audios = [as_audio(each) for each in (recording, *more) if each is not None]
    inputs = [_samples(audio, rate) for audio in audios] or [_samples(None, rate)]

    def build(using: Compiler) -> Firmware | KitFirmware:
        if input_rate is None:
            return Firmware(pipeline, target.core, copy.root, using)
        return KitFirmware(pipeline, target.core, rate, copy.root, using)

    def measure(firmware: Firmware | KitFirmware, hotspots: bool) -> Profile:
        profiles = [profile_firmware(firmware, x, target, compiler.name, hotspots) for x in inputs]
        return worst_of(profiles, [audio.name for audio in audios], target)

    placed = build(compiler.with_flags(*target.sdk_flags))
    plain = build(compiler) if target.sdk_flags else placed
    result = measure(placed, hotspots=True)
    if placed.image.ram_bytes != plain.image.ram_bytes:
        other = measure(plain, hotspots=False)
        figures = other.cycles_per_second, other.worst_block_cycles, other.ram_bytes
        result = replace(result, from_flash=FromFlash(*figures))
    if sources is None:
        result = _with_own_paths(result, pipeline)
    if not has_front_end:
        with suppress(StethosError):  # A copy of the C may hold only the stages.
            cycles, stack, flash = self_test_cost(pipeline, target, rate, copy.root, compiler)
            result = replace(
                result,
                self_test_cycles=cycles,
                self_test_stack_bytes=stack,
                self_test_flash_bytes=flash,
            )
    return gate.judge(result)


@with_own_stages()
def verify_profiled(
    recording: Source | None,
    *,
    board: PathLike,
    stages: Stages,
    method: str,
    models: PathLike | None,
    sources: PathLike | None,
    cc: str | None,
    cflags: str,
    plugins: Plugins,
) -> Verification:
    """The firmware that `profile` measures against the other layers, on the recording's start."""
    copy = open_sources(sources)
    pipeline = _pipeline(copy, listed(stages), method, models)
    copy.require_models(pipeline)
    rate = rate_of(pipeline)
    inputs = [(f"the first {_VERIFIED_S} s", _samples(recording, rate)[: _VERIFIED_S * rate])]
    return verify_pipeline(
        pipeline, inputs, load_board(board), copy.root, find_compiler(cc, cflags)
    )


def _pipeline(
    copy: Sources, names: list[str | Stage], method: str, models: PathLike | None
) -> Pipeline:
    as_exported = copy.results if not names and method == "default" else ()
    loaded = Models(models, digests=copy.models)
    pipeline = Pipeline(as_exported or select(names, method, loaded, copy.names), loaded)
    copy.require(pipeline.results)
    return pipeline


def _with_own_paths(result: Profile, pipeline: Pipeline) -> Profile:
    """A plug-in's lines name its files where the user has them, and not their copies in a build."""
    own = {path: file.as_posix() for path, file in origins(pipeline.own).items()}
    lines = tuple(replace(each, file=own.get(each.file, each.file)) for each in result.lines)
    return replace(result, lines=lines)


def _samples(recording: Source | None, rate: int) -> Samples:
    samples = demo_recording() if recording is None else as_audio(recording).samples
    return samples if rate == RATE else np.asarray(soxr.resample(samples, RATE, rate))
