"""Compares a folder of outputs, made anywhere, with golden vectors."""

from collections.abc import Sequence
from pathlib import Path

from ...codegen.models.model_file import Models
from ...codegen.pipelines.registry import all_stages
from ...common.errors import StethosError
from ...common.progress import tracked
from .golden import case_names, golden_values
from .outputs import ENDINGS, find_output, read_output
from .results import Outcome, VectorCheck
from .storage import VectorSet
from .tolerance import Difference, Tolerance, compare_stage


def compare_outputs(
    vectors: VectorSet, folder: Path, stages: Sequence[str], models: Models, tolerance: Tolerance
) -> VectorCheck:
    """Compare `stages`, or else every stage that `folder` has a file for. None may lack a case."""
    if not folder.is_dir():
        raise StethosError(f"{folder}: {'not a folder' if folder.exists() else 'no such folder'}")
    stages = stages or [
        stage
        for stage in vectors.records
        if any(find_output(folder / case.folder, stage) for case in vectors.cases)
    ]
    if not stages:
        example = Path(vectors.cases[0].folder, f"{next(reversed(vectors.records))}.npy")
        raise StethosError(f"{folder}: holds no output; one would be named like {example}")
    differences = [
        _compare(vectors, folder, stage, models, tolerance)
        for stage in tracked(stages, "comparing", len(stages))
    ]
    return result_of(str(folder), differences)


def result_of(target: str, differences: Sequence[Difference]) -> VectorCheck:
    outcomes = [
        Outcome(each.stage, case.input, "failed" if case.fault else "passed", each.message(case))
        for each in differences
        for case in each.cases
    ]
    values = sum(case.values for each in differences for case in each.cases)
    return VectorCheck(target, values, tuple(outcomes), (), differences=tuple(differences))


def _compare(
    vectors: VectorSet, folder: Path, stage: str, models: Models, tolerance: Tolerance
) -> Difference:
    record, cases = vectors.records[stage], {}
    for name, case in zip(case_names(vectors), vectors.cases, strict=True):
        if (path := find_output(folder / case.folder, stage)) is None:
            raise StethosError(
                f"{folder / case.folder / stage}: no such file, with any of {' '.join(ENDINGS)},"
                f" for the case {case.name}"
            )
        try:
            actual = read_output(path, record)
        except OSError as error:
            raise StethosError(f"{path}: cannot read: {error.strerror}") from error
        cases[name] = golden_values(vectors, case, stage, models), actual
    return compare_stage(stage, record, all_stages().get(stage), cases, tolerance)
