"""Judges a target's runs within a tolerance, for which their CRCs are not enough."""

from collections.abc import Callable, Collection, Sequence

from ...codegen.models.model_file import Models
from ...codegen.pipelines.registry import all_stages
from ...common.errors import StethosError
from ...reference.arrays import Samples
from .golden import case_names, decoded, golden_values
from .protocol import Held, Run, Tally
from .results import Outcome
from .storage import Case, VectorSet
from .tolerance import Difference, Tolerance, compare_stage


class NearJudge:
    """Fetches the records of `stages` wherever they differ, to hold them against a tolerance."""

    def __init__(
        self,
        vectors: VectorSet,
        fetch: Callable[[Held, str, Samples], bytes],
        models: Models,
        tolerance: Tolerance,
        stages: Collection[str],
    ) -> None:
        self._vectors, self._fetch, self._models = vectors, fetch, models
        self._tolerance, self._stages = tolerance, stages
        self._actual: dict[str, dict[str, bytes]] = {}

    def add(self, case: Case, runs: dict[Held, Run]) -> None:
        for pipeline, run in runs.items():
            for stage in filter(self._stages.__contains__, pipeline.stages):
                if run.tallies[stage] == case.tallies[stage]:
                    continue
                fetched = self._actual.setdefault(stage, {})
                if case.folder not in fetched:
                    fetched[case.folder] = self._fetch(pipeline, stage, case.samples)
                if Tally.of(fetched[case.folder]) != run.tallies[stage]:
                    raise StethosError(f"stage {stage} gives other records each time that it runs")

    def differences(self) -> tuple[Difference, ...]:
        return tuple(self._compare(s) for s in self._vectors.records if s in self._actual)

    def _compare(self, stage: str) -> Difference:
        vectors, record, cases = self._vectors, self._vectors.records[stage], {}
        for name, case in zip(case_names(vectors), vectors.cases, strict=True):
            expected = golden_values(vectors, case, stage, self._models)
            data = self._actual[stage].get(case.folder)
            cases[name] = expected, expected if data is None else decoded(data, record)
        return compare_stage(stage, record, all_stages().get(stage), cases, self._tolerance)

    def outcomes(self, pipelines: list[Held], differences: Sequence[Difference]) -> list[Outcome]:
        found = []
        for number, name in enumerate(case_names(self._vectors)):
            for pipeline in pipelines:
                faults = (
                    d.message(d.cases[number]) for d in differences if d.stage in pipeline.stages
                )
                fault = next(filter(None, faults), "")
                found.append(Outcome(pipeline.name, name, "failed" if fault else "passed", fault))
        return found
