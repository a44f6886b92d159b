"""Cycles and memory of your own C or C++ function on a simulated board."""

from dataclasses import replace
from pathlib import Path

from ._audio.origin import check_rate
from ._audio.recording import Audio, Source, as_audio
from ._function_io import (
    check_function_output,
    function_input,
    output_warnings,
    write_function_output,
)
from .board_sim.board import Board, load_board
from .board_sim.machine.gate import Gate
from .board_sim.machine.profiling import BLOCK, Profile, profile_firmware
from .board_sim.machine.worst_case import worst_of
from .board_sim.own_c.code import Function, OwnCode, Paths, paths
from .board_sim.own_c.function import FunctionFirmware
from .board_sim.own_c.samples import SAMPLE_TYPES
from .board_sim.signals import SYNTHETIC, demo_recording
from .common.errors import StethosError
from .common.files import PathLike
from .reference import RATE


def profile_c(
    recording: Source | None = None,
    *more: Source,
    c: Paths = (),
    elf: PathLike | None = None,
    entry: str,
    init: str | None = None,
    include: Paths = (),
    block: int = BLOCK,
    input_rate: int | None = None,
    sample: str | None = None,
    out: PathLike | None = None,
    board: PathLike = "nrf52840",
    cc: str | None = None,
    cflags: str = "",
    baseline: PathLike | None = None,
    max_increase: float | None = None,
) -> Profile:
    """Run `void entry(const T *in, T *out, size_t n)` on each `block` samples of the recordings.

    The function comes from `c`, which is C, C++, objects, archives or folders, or from the linked
    image `elf`. `void init(void)` is called first, if it is named. The samples are at `input_rate`,
    by default 4 kHz. Their type is the prototype's, or else `sample`: int16, int32 or float. A
    function that returns an integer says how many values it wrote. They go to the file `out`.
    `baseline` and `max_increase` are as for `profile`.
    """
    code = OwnCode(paths(c), elf, entry, init, paths(include), block, sample, cc, cflags)
    rate = RATE if input_rate is None else input_rate
    check_rate("--input-rate", rate)
    target = load_board(board)
    gate = Gate(baseline, max_increase, target.name)
    if recording is None:
        recording = Audio.from_array(demo_recording(), name=SYNTHETIC)
    audios = [as_audio(each) for each in (recording, *more)]
    if out is not None:
        if more:
            raise StethosError("--out takes the output for one recording, so give only one")
        check_function_output(Path(out), audios[0], [*code.c, *paths(elf or ())])
    function = code.on(target.core)
    profiles = [_profile(function, audio, rate, target, out) for audio in audios]
    return gate.judge(worst_of(profiles, [audio.name for audio in audios], target))


def _profile(
    function: Function, audio: Audio, rate: int, board: Board, out: PathLike | None
) -> Profile:
    takes, gives = SAMPLE_TYPES[function.prototype.takes], SAMPLE_TYPES[function.prototype.gives]
    samples, warnings = function_input(audio, rate, takes)
    firmware = FunctionFirmware(function, rate)
    result = profile_firmware(firmware, samples, board, function.origin, hotspots=True)
    values, system = firmware.session.output(), firmware.session.system
    system.flush()
    warnings += output_warnings(function.entry.source_name, samples, values)
    warnings += firmware.session.warnings()
    if out is not None:
        write_function_output(Path(out), values, gives, audio, rate, function.block)
    return replace(result, console=system.console, warnings=(*warnings, *result.warnings))
