"""What the firmware plays in an earpiece."""

import math
from dataclasses import dataclass, field
from typing import Any

from ._audio.conditioning import heard
from ._audio.output import check_output, write_samples
from ._audio.recording import Audio, Source, as_audio
from .board_sim.running.backends import Runner, check_backend
from .board_sim.running.listening import play
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import select
from .codegen.stages.listen import source_lag
from .common.errors import StethosError
from .common.files import PathLike
from .reference import FULL_SCALE
from .reference.arrays import Samples
from .reference.front_end.front_end import LAG
from .reference.listen import controls
from .reference.listen import listen as path


@dataclass(frozen=True, eq=False)
class Listened:
    """What the firmware would play in an earpiece."""

    audio: Audio
    """The recording as it was read."""
    samples: Samples = field(repr=False)
    """int16 at the source's rate, as long as the source and `delay_ms` behind it."""
    mode: str
    """`bell`, `diaphragm` or `wide`."""
    volume_db: float
    """The gain before the limiter."""
    ceiling_dbfs: float
    """No sample is louder than this."""
    source: str
    """`microphone`, `denoise` or `lung`."""
    delay_ms: float
    """How far the output is behind the input, without the mode's filter."""

    @property
    def peak_dbfs(self) -> float | None:
        """The loudest sample, or None for silence."""
        peak = max(int(self.samples.max()), -int(self.samples.min()))
        return round(20 * math.log10(peak / FULL_SCALE), 2) if peak else None

    def write(self, path: PathLike) -> None:
        """Save it in the format that `path` ends in."""
        write_samples(path, self.audio, self.samples)

    def to_json(self) -> dict[str, Any]:
        keys = "mode", "volume_db", "ceiling_dbfs", "source", "delay_ms", "peak_dbfs"
        own = {key: getattr(self, key) for key in keys}
        return (
            {"file": self.audio.name, "duration_s": self.audio.duration_s}
            | own
            | self.audio.to_json()
        )


def listen(
    source: Source,
    out: PathLike | None = None,
    *,
    mode: str = "wide",
    volume: float = 0,
    ceiling: float = controls.DEFAULT_CEILING_DB,
    denoise: bool = False,
    lung: bool = False,
    cancel_hum: bool = True,
    backend: str = "c",
    models: PathLike | None = None,
    board: PathLike = "nrf52840",
) -> Listened:
    """Take a sound file or an `Audio` through the listening path, and write it to `out` if given.

    `mode` is `bell`, `diaphragm` or `wide`. `volume` is in dB, and no sample is above `ceiling`
    dBFS. `denoise` puts the denoiser in the path, or `lung` the canceller of heart sounds.
    """
    settings = _settings(mode, volume, ceiling, denoise, lung)
    check_backend(backend)
    loaded, audio = Models(models), as_audio(source, "breath" if lung else "heart")
    if out is not None:
        check_output(out, audio)
    conditioned = heard(audio, backend, cancel_hum=cancel_hum)
    chosen = path.Source(conditioned.samples, LAG)
    if denoise or lung:
        (stage,) = select([settings.source], "default", loaded)
        cleaned = Runner(Pipeline([stage], loaded), backend, board).run(conditioned.samples)
        chosen = path.Source(cleaned[stage.name], source_lag(stage) or LAG)
    samples = play(
        chosen, conditioned.gains, settings, round(audio.rate), audio.frames, backend, board
    )
    delay_ms = round(1000 * path.delay_s(chosen.lag), 2)
    result = Listened(audio, samples, mode, volume, ceiling, settings.source, delay_ms)
    if out is not None:
        result.write(out)
    return result


def _settings(
    mode: str, volume: float, ceiling: float, denoise: bool, lung: bool
) -> controls.Settings:
    if mode not in controls.MODES:
        raise StethosError(
            f"unknown mode {mode!r}; the modes are {', '.join(sorted(controls.MODES))}"
        )
    for name, value, least, most in (
        ("volume", volume, controls.LEAST_VOLUME_DB, controls.MOST_VOLUME_DB),
        ("ceiling", ceiling, controls.LEAST_CEILING_DB, 0),
    ):
        if not least <= value <= most:
            raise StethosError(f"the {name} must be from {least} to {most} dB, not {value:g}")
    if denoise and lung:
        raise StethosError("only one of denoise and lung can be in the path")
    return controls.Settings(
        mode, volume, ceiling, "denoise" if denoise else "lung" if lung else "microphone"
    )
