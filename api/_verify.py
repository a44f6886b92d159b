"""The bit-for-bit check of every layer."""

from collections.abc import Collection

from ._audio.recording import Source, as_audio
from ._own_stages import Plugins, Stages, with_own_stages
from .board_sim.board import load_board
from .board_sim.building.compiler import find_compiler
from .board_sim.signals import SYNTHETIC, demo_recording, edge_cases
from .board_sim.verification import Verification, verify_pipeline
from .codegen.library.sources import open_sources
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import listed, of_method, select
from .codegen.pipelines.stage import Stage
from .common.files import PathLike


@with_own_stages()
def verify(
    *recordings: Source,
    board: PathLike = "nrf52840",
    stages: Stages = (),
    method: str | None = None,
    models: PathLike | None = None,
    sources: PathLike | None = None,
    cc: str | None = None,
    jobs: int = 1,
    plugins: Plugins = (),
) -> Verification:
    """Compare the fixed-point model, the host C and the board's firmware at every stage.

    With no recordings, a synthetic one and the edge cases are used. `stages` and `method` narrow
    the check, `sources` is your export or copy of the C, and `cc` is your cross compiler.
    `plugins` are folders of your own stages, which are then the ones to check by default.
    """
    target, copy = load_board(board), open_sources(sources)
    names, loaded = listed(stages), Models(models, digests=copy.models)
    chosen = narrowed(names, method, loaded, copy.names) or copy.held
    if not names:
        chosen = tuple(stage for stage in chosen if stage in copy.held) or chosen
    pipeline = Pipeline(chosen, loaded)
    copy.require(chosen)
    copy.require_models(pipeline)
    compiler = find_compiler(cc)
    if recordings:
        inputs = [(audio.name, audio.samples) for audio in map(as_audio, recordings)]
    else:
        inputs = [(SYNTHETIC, demo_recording()), *edge_cases().items()]
    return verify_pipeline(pipeline, inputs, target, copy.root, compiler, copy.results, jobs)


def narrowed(
    stages: Stages, method: str | None, models: Models, among: Collection[str] | None = None
) -> tuple[Stage, ...]:
    """What `stages` and `method` pick out of every stage. Empty if neither is given."""
    if names := listed(stages):
        return select(names, method or "default", models, among)
    return of_method(method, models, among) if method else ()
