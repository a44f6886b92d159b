"""The firmware folder."""

from pathlib import Path

from . import __version__
from ._own_stages import Plugins, Stages, with_own_stages
from .board_sim.running.stack import stack_needed
from .codegen.export.folder import write_export
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import all_stages, listed, select
from .codegen.stages.front_end import RATE_OF
from .codegen.stages.listen import LISTEN
from .common.files import PathLike


@with_own_stages()
def export(
    folder: PathLike,
    *,
    stages: Stages = (),
    method: str = "default",
    models: PathLike | None = None,
    layout: str = "default",
    plugins: Plugins = (),
    float_models: bool = False,
) -> list[Path]:
    """Write a self-contained C library, and return its files.

    Its header runs the heart pipeline and listening, and the C of every other stage comes along.
    With `stages`, it runs those and holds nothing else but the microphone front end. If a file is
    in the way that an earlier export did not write, or that has been edited since, nothing is
    written.

    The `layout` is `default`, `arduino` for a library with sketches, or `single` for one `.c` and
    one `.h`, which hold only what the header runs. `float_models` adds m2cgen's own C in doubles
    for each model.
    """
    names, loaded = listed(stages), Models(models)
    chosen = tuple(dict.fromkeys(select(names, method, loaded)))
    # The front end always stands before the pipeline, so it is a result only if nothing else is.
    results = [stage for stage in chosen if stage not in RATE_OF] or list(chosen)
    results += [] if names else [LISTEN]
    others = () if names or layout == "single" else tuple(all_stages().values())
    pipeline = Pipeline(results, loaded)
    written = write_export(
        Path(folder), pipeline, others, __version__, layout, stack_needed, float_models
    )
    return [Path(folder, name) for name in written]
