"""A lung recording without its heart sounds."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._audio.conditioning import repaired
from ._audio.output import check_output, write_audio, write_without
from ._audio.recording import Audio, Source, as_audio
from ._cleaned import Cleaned
from .board_sim.running.backends import Runner
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import select
from .codegen.stages.paper.lung import lung_paper
from .common.errors import StethosError
from .common.files import PathLike, replacing
from .reference import RATE
from .reference.arrays import Floats, Samples
from .reference.lung.paper.lung_paper import SPAN, Settings

SHORTEST_HOLD_S = 0.2


@dataclass(frozen=True, eq=False)
class LungSound(Cleaned):
    @property
    def heart(self) -> Floats:
        """What was removed, which includes any mains hum."""
        return self.audio.samples - self.samples

    def write(self, path: PathLike) -> None:
        """Save the source less `heart`, at its rate, length and level. Sound above 2 kHz stays."""
        write_without(path, self.audio, self.heart)

    def write_heart(self, path: PathLike) -> None:
        """Save `heart` in the same way. The two files sum to the source."""
        write_audio(path, self.audio, self.heart)


def lung(
    source: Source,
    out: PathLike | None = None,
    *,
    heart: PathLike | None = None,
    method: str = "default",
    breath_hold: tuple[float, float] | None = None,
    warp: bool = False,
    backend: str = "c",
    models: PathLike | None = None,
    board: PathLike = "nrf52840",
    cancel_hum: bool = True,
) -> LungSound:
    """Cancel the heart sounds in a sound file or an `Audio`.

    The result is written to `out`, and what was removed to `heart`, if those are given. The method
    `paper` takes its templates from `breath_hold`, a start and an end in seconds, or else finds
    them itself. With `warp` it bends a template in time to fit each sound.
    """
    loaded = Models(models)
    (stage,) = select(["lung"], method, loaded)
    if method != "paper" and (breath_hold is not None or warp):
        raise StethosError("only the method 'paper' takes a breath hold and warping")
    audio = as_audio(source, "breath")
    outputs = [path for path in (out, heart) if path is not None]
    for path in outputs:
        check_output(path, audio)
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise StethosError(f"{heart}: cannot write: the lung and heart sounds need a file each")

    x = repaired(audio, backend, cancel_hum=cancel_hum).samples
    if method == "paper":
        hold = None
        if breath_hold is not None:
            x, hold = _hold_first(audio, x, *breath_hold)
        stage = lung_paper(Settings(bool(warp), hold))
    runner = Runner(Pipeline([stage], loaded), backend, board)
    cleaned = runner.run(x)[stage.name][-len(audio.samples) :]

    result = LungSound(audio, method, cleaned)
    if out is not None and heart is not None:
        with replacing(Path(heart)) as waiting:  # Neither file appears unless both can.
            result.write_heart(waiting)
            result.write(out)
    elif out is not None:
        result.write(out)
    elif heart is not None:
        result.write_heart(heart)
    return result


def _hold_first(
    audio: Audio, x: Samples, start_s: float, end_s: float
) -> tuple[Samples, tuple[int, int]]:
    """The samples after a copy of the breath hold, and where that copy lies.

    The canceller streams, so only thus can its templates serve the sounds before the hold too.
    """
    if not (start_s >= 0 and min(end_s, audio.duration_s) - start_s >= SHORTEST_HOLD_S):
        raise StethosError(
            f"{audio.name}: the breath hold from {start_s:g} to {end_s:g} s must cover at least"
            f" {SHORTEST_HOLD_S} s of the recording's {audio.duration_s:g} s"
        )
    held = x[round(start_s * RATE) : round(min(end_s, audio.duration_s) * RATE)]
    # A ramp to the first sample keeps the join from passing for a heart sound.
    ramp = np.linspace(float(held[-1]), float(x[0]), 2 * SPAN).round().astype(np.int16)
    return np.concatenate([held, ramp, x]), (0, len(held))
