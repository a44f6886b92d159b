"""One recording's section on the page of `analyze`."""

from dataclasses import dataclass

import numpy as np

from ..._analysis import Analysis
from ..._audio.recording import Audio
from ..._denoise import denoise
from ...codegen.pipelines.registry import select_nearest
from ...common.files import PathLike
from ...reference import RATE, analytic
from ...reference.arrays import Samples
from ..findings import findings
from . import picture_uri, render
from .cycle import typical_cycle
from .own_records import own_records
from .periods import periods_picture
from .players import DETAILED_S, players
from .style import LEFT, RIGHT
from .timeline import strip_spans, timeline


@dataclass(frozen=True)
class _Strip:
    start_s: float
    end_s: float
    picture: str


def recording_section(
    analysis: Analysis,
    samples: Samples,
    backend: str,
    method: str,
    models: PathLike | None,
    board: PathLike,
) -> str:
    """The last four arguments say how to denoise, and are those that gave `analysis`."""

    def strip(start_s: float, end_s: float) -> _Strip:
        return _Strip(start_s, end_s, picture_uri(timeline(analysis, samples, start_s, end_s)))

    duration_s, count = len(samples) / RATE, DETAILED_S * RATE
    detailed_s = min(duration_s, DETAILED_S)
    played = samples[:count]
    denoiser = select_nearest("denoise", method)[0].method
    cleaned = denoise(
        Audio.from_array(played), method=denoiser, backend=backend, models=models, board=board
    )
    cycle = typical_cycle(analysis, samples)
    periods = periods_picture(analysis)
    return render(
        "recording",
        analysis=analysis,
        findings=findings(analysis),
        axis=(LEFT, RIGHT),
        whole=strip(0, duration_s),
        strips=[strip(*span) for span in strip_spans(detailed_s)],
        periods=periods and picture_uri(periods),
        cycle=cycle and picture_uri(cycle),
        own=[own_records(name, records) for name, records in analysis.stages.items()],
        band_hz=analytic.BAND_HZ,
        players=players({"Original": played.astype(np.float64), "Denoised": cleaned.samples}),
        played_s=detailed_s if detailed_s < duration_s else None,
    )
