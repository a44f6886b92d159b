"""Runs golden vectors on a target, and says where it first differs."""

from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np

from ...codegen.export.runner_c import suite
from ...codegen.library.sources import model_digests, other_models
from ...codegen.models.model_file import Models
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.pipeline_c import record_bytes
from ...common.errors import StethosError
from ...common.progress import tracked
from ...reference import RATE
from ...reference.arrays import Samples
from ..comparison import Mismatch, first_mismatch
from .golden import expected_records, modelled
from .near_judge import NearJudge
from .protocol import Held, Run, Tally
from .results import Outcome, VectorCheck
from .storage import Case, VectorSet
from .tolerance import Tolerance


class Target(Protocol):
    """What runs the vectors. `memory` limits the size of a pipeline, and of the self-test."""

    library: str
    models: dict[str, str]
    pipelines: list[Held]
    memory: int
    self_test_size: int

    def run(self, pipelines: Sequence[Held], samples: Samples) -> dict[Held, Run]: ...

    def records(self, pipeline: Held, stage: str, samples: Samples) -> bytes: ...

    def self_test(self) -> bool: ...


class FixedTarget:
    """The fixed-point model, as a target."""

    memory = self_test_size = 0

    def __init__(self, pipeline: Pipeline, library: str) -> None:
        self._pipeline, self.library, self.models = pipeline, library, model_digests(pipeline)
        self.pipelines = [
            Held(name, tuple(stage.name for stage in Pipeline(results).stages))
            for name, results in suite(pipeline.stages).items()
        ]

    def run(self, pipelines: Sequence[Held], samples: Samples) -> dict[Held, Run]:
        records = self._pipeline.run_fixed(samples)
        tallies = {
            s.name: Tally.of(record_bytes(s.record, records[s.name])) for s in self._pipeline.stages
        }
        return dict.fromkeys(pipelines, Run(tallies))

    def records(self, pipeline: Held, stage: str, samples: Samples) -> bytes:
        return modelled(stage, samples, self._pipeline.models)

    def self_test(self) -> bool:
        return False


def check_target(
    vectors: VectorSet,
    target: Target,
    name: str,
    models: Models,
    wanted: Collection[str] = (),
    tolerance: Tolerance | None = None,
) -> VectorCheck:
    """Check the `wanted` stages, or else all that both sides have, and then the self-test."""
    chosen = _choose(vectors, target, wanted)
    fitting = [pipeline for pipeline in chosen if pipeline.size <= target.memory]
    checked = {stage for p in fitting for stage in p.stages if stage in vectors.records}
    skipped = [_too_large(p.name, p.size, target) for p in chosen if p not in fitting]
    if not checked or set(wanted) - checked:
        missing = (
            ", ".join(stage for stage in wanted if stage not in checked) or "any of the stages"
        )
        causes = "".join(f"; {outcome.pipeline} {outcome.message}" for outcome in skipped[:3])
        raise StethosError(f"{name}: cannot run {missing} of {vectors.folder}{causes}")
    require_models(vectors, checked, target.models, name)
    unchecked = tuple(stage for stage in wanted or vectors.records if stage not in checked)
    held = {stage for pipeline in chosen for stage in pipeline.stages}
    skipped += [Outcome(s, "", "skipped", f"not in {name}") for s in unchecked if s not in held]

    outcomes, cycles = [], dict.fromkeys(fitting, 0)
    near = None
    if tolerance and not tolerance.is_exact:
        near = NearJudge(vectors, target.records, models, tolerance, wanted or checked)
    for case in tracked(vectors.cases, "checking", len(vectors.cases)):
        judge = _Judge(vectors, case, target, name, models)
        try:
            runs = target.run(fitting, case.samples)
            if near:
                near.add(case, runs)
            else:
                outcomes += [judge(pipeline, runs[pipeline]) for pipeline in fitting]
        except StethosError as error:
            raise StethosError(f"{name}, on {case.name}: {error}") from error
        cycles = {pipeline: total + runs[pipeline].cycles for pipeline, total in cycles.items()}
    differences = near.differences() if near else ()
    if near:
        outcomes = near.outcomes(fitting, differences)
    if differences and target.self_test_size and not wanted:
        skipped.append(Outcome("self-test", "", "skipped", "it needs the exact bits"))
    elif target.self_test_size and not wanted:
        outcomes.append(_self_test(target, name))
    seconds = sum(len(case.samples) for case in vectors.cases) / RATE
    return VectorCheck(
        name,
        _values(vectors, checked),
        (*outcomes, *skipped),
        unchecked,
        {pipeline.name: round(total / seconds) for pipeline, total in cycles.items() if total},
        differences=differences,
    )


def _choose(vectors: VectorSet, target: Target, wanted: Collection[str]) -> list[Held]:
    """The pipelines that have vectors throughout, and for a stage in none, the smallest with it."""
    chosen = []
    if not wanted:
        chosen = [p for p in target.pipelines if set(p.stages) <= vectors.records.keys()]
    by_size = sorted(target.pipelines, key=lambda pipeline: (pipeline.size, len(pipeline.stages)))
    for stage in reversed(list(wanted or vectors.records)):
        if not any(stage in p.stages and p.size <= target.memory for p in chosen):
            chosen += [p for p in by_size if stage in p.stages][:1]
    return [pipeline for pipeline in target.pipelines if pipeline in chosen]


def require_models(
    vectors: VectorSet, stages: Collection[str], found: dict[str, str], name: str
) -> None:
    used = {model: vectors.models[model] for stage in stages for model in vectors.models_of[stage]}
    if other := other_models(used, found):
        raise StethosError(
            f"{vectors.folder}: these vectors were made with other models than {name} has: {other}."
            f" Give the same --models to both; for the shipped ones, --models {vectors.library}"
        )


def _too_large(pipeline: str, size: int, target: Target) -> Outcome:
    message = f"needs {size:,} bytes of the runner's memory, which is {target.memory:,}"
    return Outcome(pipeline, "", "skipped", message)


def _self_test(target: Target, name: str) -> Outcome:
    if target.self_test_size > target.memory:
        return _too_large("self-test", target.self_test_size, target)
    try:
        if target.self_test():
            return Outcome("self-test", "built-in vector", "passed")
    except StethosError as error:
        raise StethosError(f"{name}, in the self-test: {error}") from error
    return Outcome("self-test", "built-in vector", "failed", "the power-on self-test fails")


def _values(vectors: VectorSet, stages: Collection[str]) -> int:
    return sum(
        case.tallies[stage].size // np.dtype(vectors.records[stage].dtype).itemsize
        for case in vectors.cases
        for stage in stages
    )


class _Judge:
    """Compares one case's tallies. Where one differs, that stage's records are fetched."""

    def __init__(
        self, vectors: VectorSet, case: Case, target: Target, name: str, models: Models
    ) -> None:
        self._vectors, self._case, self._target = vectors, case, target
        self._name, self._models = name, models
        self._located: dict[tuple[str, Tally], tuple[str, Mismatch | None]] = {}

    def __call__(self, pipeline: Held, run: Run) -> Outcome:
        case = self._case
        for stage in pipeline.stages:
            if case.tallies.get(stage, tally := run.tallies[stage]) != tally:
                if (stage, tally) not in self._located:
                    self._located[stage, tally] = self._locate(pipeline, stage)
                message, mismatch = self._located[stage, tally]
                if (made_by := self._vectors.library) != self._target.library:
                    message += f" (Stethos {made_by} made the vectors, not {self._target.library})"
                return Outcome(pipeline.name, case.name, "failed", message, mismatch)
        return Outcome(pipeline.name, case.name, "passed")

    def _locate(self, pipeline: Held, stage: str) -> tuple[str, Mismatch | None]:
        case, opening = self._case, f"{self._case.name}: stage {stage} differs"
        if (expected := expected_records(case, stage, self._models)) is None:
            return f"{opening} from its CRC, which is all that this set has of it", None
        actual = self._target.records(pipeline, stage, case.samples)
        dtype = np.dtype(self._vectors.records[stage].dtype).newbyteorder("<")
        sides = (np.frombuffer(d, dtype, len(d) // dtype.itemsize) for d in (expected, actual))
        mismatch = first_mismatch(case.name, stage, self._name, *sides)
        return str(mismatch or f"{opening}, but not when its pipeline runs again alone"), mismatch
