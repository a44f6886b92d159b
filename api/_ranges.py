"""Number formats from evidence."""

import numpy as np

from ._audio.recording import Source, as_audio
from ._own_stages import Plugins, Stages, with_own_stages
from .board_sim.ranges import Ranges, measure_ranges
from .board_sim.signals import HIGHEST, LOWEST, SYNTHETIC, demo_recording, edge_cases
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import listed, select, with_inputs
from .common.files import PathLike
from .reference import RATE
from .reference.arrays import Samples


@with_own_stages(drafts=True)
def ranges(
    *recordings: Source,
    stages: Stages = (),
    method: str = "default",
    models: PathLike | None = None,
    plugins: Plugins = (),
) -> Ranges:
    """Run stages in float, and propose a Q format for each output and each marked value.

    The formats hold the edge cases and `recordings`, by default a synthetic one. Without `stages`
    or `plugins`, the stages are all those of the heart pipeline.
    """
    names, loaded = listed(stages), Models(models)
    chosen = select(names, method, loaded)
    pipeline = Pipeline(chosen if names else with_inputs(chosen), loaded)
    typical = [(audio.name, audio.samples) for audio in map(as_audio, recordings)]
    extremes = [*edge_cases().items(), ("full-scale sweep", _sweep())]
    return measure_ranges(pipeline, typical or [(SYNTHETIC, demo_recording())], extremes)


def _sweep(duration_s: int = 10, lowest_hz: float = 5.0) -> Samples:
    """A square wave that passes slowly through every frequency, to find a filter's resonance."""
    frequencies = np.geomspace(lowest_hz, RATE / 2, duration_s * RATE)
    return np.where(np.cumsum(frequencies / RATE) % 1 < 0.5, HIGHEST, LOWEST).astype(np.int16)
