"""Fits the models of every job that the data has labels for."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from ..codegen.models.model_file import Models, StoredModel, write_models
from ..common.errors import StethosError
from ..common.files import PathLike, check_writable_folder
from .dataset import Recording, load_recordings
from .folds import split
from .recipe import Context, Log, NotEnoughData, Recipe, find_recipes
from .trainer import load_jax


def train(
    *data: PathLike,
    out: PathLike,
    stages: Iterable[str] = (),
    hold_out: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    log: Log = warnings.warn,
) -> list[Path]:
    """Fit models on the labelled folders `data`, write them to the folder `out`, and list them.

    A job whose labels are missing is skipped with a word to `log`, and keeps its shipped model.
    The patients of fold `hold_out`, one of four, are left for `evaluate` to score.
    """
    folder, recipes, recordings = Path(out), find_recipes(stages), load_recordings(data)
    check_writable_folder(folder)
    if hold_out is not None:
        recordings, _ = split(recordings, hold_out)
    for name in sorted({r.collection for r in recordings if r.scoring_only}):
        log(f"{name}: left out: a table with a `valves` column is for scoring only")
    fitted: dict[str, StoredModel] = {}
    for recipe in recipes:
        try:
            fitted |= fit(recipe, recordings, fitted, seed, jobs)
        except NotEnoughData as lack:
            log(f"{recipe.job}: not fitted: {lack}")
    if not fitted:
        raise StethosError(f"{', '.join(map(str, data))}: too few labels to fit any model")
    write_models(folder, fitted)
    return [folder / f"{name}.json" for name in fitted]


def fit(
    recipe: Recipe,
    recordings: Sequence[Recording],
    earlier: Mapping[str, StoredModel],
    seed: int,
    jobs: int,
) -> dict[str, StoredModel]:
    """One job's models. BLAS gets one thread, so that results do not depend on the core count."""
    if recipe.fit is None:
        return {}
    load_jax()  # If it is missing, say so before minutes are spent on examples.
    recordings = [recording for recording in recordings if not recording.scoring_only]
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # Recipes fix the number of epochs.
        return recipe.fit(recordings, Context(Models(given=earlier), seed, jobs))
