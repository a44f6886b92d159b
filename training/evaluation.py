"""Scores the integer code: with given models, or by cross-validation over patients."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..board_sim.building.cache import key_of
from ..codegen.models.model_file import Models, StoredModel, read_model, write_models
from ..codegen.pipelines.pipeline import Pipeline
from ..codegen.pipelines.registry import check_method, current_methods, listed, of_method
from ..common.errors import StethosError
from ..common.files import PathLike
from .dataset import Recording, load_recordings
from .fitting import fit
from .folds import split
from .recipe import Context, Log, NotEnoughData, Recipe, find_recipes


def evaluate(
    *data: PathLike,
    models: PathLike | None = None,
    stages: Iterable[str] = (),
    method: str | None = None,
    folds: int | None = None,
    fold_models: PathLike | None = None,
    hold_out: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    log: Log = warnings.warn,
) -> dict[str, Any]:
    """The figures of each job that the labelled folders `data` can score.

    With `folds`, every patient is scored by models fitted on the other folds. `fold_models` keeps
    those for later runs on the same recordings; empty it after changing how they are fitted.
    With `hold_out`, only the fold that `train` left out for that number is scored.
    """
    if folds is not None and (models is not None or folds < 2):
        raise StethosError("cross-validation needs at least 2 folds, and fits its own models")
    if fold_models is not None and folds is None:
        raise StethosError(f"{fold_models}: the folds' models are kept only with --folds")
    if folds is not None and hold_out is not None:
        raise StethosError("--folds scores every fold and --hold-out only one; give one of them")
    wanted, methods = listed(stages), (check_method(method),) if method else current_methods()
    recipes, recordings = find_recipes(wanted), load_recordings(data)
    if hold_out is not None:
        _, recordings = split(recordings, hold_out)
    splits: Iterable[tuple[Sequence[Recording], Models]] = [(recordings, Models(models))]
    if folds:
        fitted = find_recipes(wanted, with_needs=True)
        splits = _cross_validation(fitted, recordings, folds, fold_models, seed, jobs, log)
    rows: dict[str, list[Any]] = defaultdict(list)
    seen: dict[str, set[str]] = defaultdict(set)
    for held_out, chosen in splits:
        for recipe in recipes:
            try:
                rows[recipe.job] += recipe.measure(held_out, Context(chosen, seed, jobs, methods))
            except NotEnoughData as lack:
                log(f"{recipe.job}: not scored: {lack}")
            seen[recipe.job] |= _fitted_on(recipe, chosen, methods) & {r.patient for r in held_out}
    scores = {}
    for recipe in recipes:
        if rows[recipe.job]:
            count = len(seen[recipe.job])
            scores[recipe.job] = recipe.summarise(rows[recipe.job]) | {"patients_fitted_on": count}
            if count:
                log(
                    f"warning: {recipe.job}: the models were fitted on {count} of these patients,"
                    " so the figures are too good; use --folds or other patients"
                )
    if not scores:
        raise StethosError(f"{', '.join(map(str, data))}: too few labels to score anything")
    return scores


def _fitted_on(recipe: Recipe, models: Models, methods: Sequence[str]) -> set[str]:
    """A recipe that has no stages of its own scores the defaults of the jobs that it needs."""
    own = [s for method in methods for s in of_method(method, models) if s.job == recipe.job]
    pipeline = Pipeline(own or [s for s in of_method("default", models) if s.job in recipe.needs])
    return {patient for slot in pipeline.slots for patient in models.get(slot).patients}


def _cross_validation(
    recipes: Sequence[Recipe],
    recordings: Sequence[Recording],
    folds: int,
    keep: PathLike | None,
    seed: int,
    jobs: int,
    log: Log,
) -> Iterator[tuple[list[Recording], Models]]:
    for fold in range(folds):
        training = [recording for recording in recordings if recording.fold(folds) != fold]
        key = key_of(seed, [recording.path.name for recording in training])[:8]
        fitted: dict[str, StoredModel] = {}
        for recipe in recipes:
            kept = Path(keep, f"fold{fold}of{folds}-{key}", recipe.job) if keep else None
            fresh = {path.stem: read_model(path) for path in kept.glob("*.json")} if kept else {}
            try:
                fresh = fresh or fit(recipe, training, fitted, seed, jobs)
            except NotEnoughData as lack:
                log(f"{recipe.job}: fold {fold + 1} keeps the shipped models: {lack}")
            if kept:
                write_models(kept, fresh)
            fitted |= fresh
        yield [r for r in recordings if r.fold(folds) == fold], Models(given=fitted)
