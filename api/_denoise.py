"""A heart recording with less noise."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._audio.conditioning import repaired
from ._audio.output import check_output, write_audio
from ._audio.recording import Audio, Source, as_audio
from ._cleaned import Cleaned
from ._onsets import read_onsets
from .board_sim.running.backends import Runner
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import select
from .codegen.stages.legacy.segment import SEGMENT
from .codegen.stages.paper.denoise import denoise_paper
from .common.errors import StethosError
from .common.files import PathLike
from .reference import RATE
from .reference.denoise.paper import denoise_paper as paper

LEAST_Q, MOST_Q = 1e-6, 100.0
SHORTEST_CYCLE_S = 0.1


@dataclass(frozen=True)
class CycleFigures:
    """What the paper method did. Its SNR is the mean cycle's power over the cycles' variance.

    That figure rewards making cycles alike. It is None with fewer than two cycles.
    """

    q: float
    cycles: int
    snr_in_db: float | None
    snr_out_db: float | None


@dataclass(frozen=True, eq=False)
class Denoised(Cleaned):
    paper: CycleFigures | None

    def write(self, path: PathLike) -> None:
        """Save it at the source's rate, length and level, in the format that `path` ends in."""
        write_audio(path, self.audio, self.samples)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"paper": self.paper and asdict(self.paper)}


def denoise(
    source: Source,
    out: PathLike | None = None,
    *,
    method: str = "default",
    q: float | None = None,
    onsets: ArrayLike | PathLike | None = None,
    backend: str = "c",
    models: PathLike | None = None,
    board: PathLike = "nrf52840",
    cancel_hum: bool = True,
) -> Denoised:
    """Denoise a sound file or an `Audio`, and write the result to `out` if that is given.

    The method `paper` takes `q`, by default 1: the smaller, the more cycles are averaged. It cuts
    cycles at `onsets`, which are seconds or a file of them, or else at the segmenter's S1.
    """
    loaded = Models(models)
    (stage,) = select(["denoise"], method, loaded)
    if method != "paper" and (q is not None or onsets is not None):
        raise StethosError("only the method 'paper' takes q and onsets")
    q = paper.DEFAULT_Q if q is None else q
    if not LEAST_Q <= q <= MOST_Q:
        raise StethosError(f"q must be from {LEAST_Q:f} to {MOST_Q:g}, not {q:g}")
    audio = as_audio(source)
    if out is not None:
        check_output(out, audio)
    given = None if onsets is None else _in_samples(onsets, audio)
    stages = [stage]
    if method == "paper":
        stages = [denoise_paper(q, given), *([] if given else [SEGMENT])]
    x = repaired(audio, backend, cancel_hum=cancel_hum).samples
    results = Runner(Pipeline(stages, loaded), backend, board).run(x)
    cleaned = results[stage.name]

    figures = None
    if method == "paper":
        cycles = (
            paper.cycles_from(given, len(x))
            if given
            else paper.cycles_of(results[SEGMENT.name], len(x))
        )
        snrs = (_rounded(paper.ensemble_snr_db(signal, cycles)) for signal in (x, cleaned))
        figures = CycleFigures(q, len(cycles), *snrs)
    result = Denoised(audio, method, cleaned, figures)
    if out is not None:
        result.write(out)
    return result


def _rounded(decibels: float | None) -> float | None:
    return None if decibels is None else round(float(decibels), 2)


def _in_samples(onsets: ArrayLike | PathLike, audio: Audio) -> list[int]:
    """The onsets that lie within the recording."""
    name = audio.name
    if isinstance(onsets, str | os.PathLike):
        name, onsets = str(onsets), read_onsets(Path(onsets))
    try:
        times = np.asarray(onsets, np.float64)
    except (TypeError, ValueError) as error:
        raise StethosError(f"{name}: the onsets are not times in seconds") from error
    if times.ndim != 1 or not np.isfinite(times).all():
        raise StethosError(f"{name}: the onsets are not a list of times in seconds")
    samples = np.round(times.clip(-1e9, 1e9) * RATE)
    too_soon = np.diff(samples) < SHORTEST_CYCLE_S * RATE
    if too_soon.any():
        early = too_soon.argmax()
        raise StethosError(
            f"{name}: each onset must be at least {SHORTEST_CYCLE_S} s after the last,"
            f" but {times[early + 1]:g} s follows {times[early]:g} s"
        )
    inside = samples[(samples >= 0) & (samples < len(audio.samples))]
    if not len(inside):
        raise StethosError(f"{name}: no onset lies within the recording's {audio.duration_s:g} s")
    return [int(sample) for sample in inside]
