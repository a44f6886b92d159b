"""Holds the float reference against golden vectors, whose bits it cannot give."""

import numpy as np

from ...codegen.library.sources import model_digests
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.pipeline_c import record_bytes
from ...common.errors import StethosError
from ...common.progress import tracked
from ...reference.arrays import Ints
from ..comparison import Distance
from .check import require_models
from .protocol import Tally
from .results import Outcome, VectorCheck
from .storage import Case, VectorSet

NAME = "the float reference"


def check_reference(
    vectors: VectorSet, pipeline: Pipeline, min_snr_db: float | None = None
) -> VectorCheck:
    """Each stage must be within `min_snr_db` of the vectors, or else within its own floor."""
    require_models(vectors, [s.name for s in pipeline.stages], model_digests(pipeline), NAME)
    distances = {stage: Distance(stage) for stage in pipeline.stages}
    for case in tracked(vectors.cases, "checking", len(vectors.cases)):
        outputs, golden = pipeline.run_reference(case.samples), _golden(case, pipeline)
        for stage, distance in distances.items():
            if stage.name in golden:
                distance.add(outputs[stage.name], golden[stage.name])
    compared = {stage.name: distance for stage, distance in distances.items() if distance.records}
    if not compared:
        raise StethosError(f"{vectors.folder}: holds no records that {NAME} can be compared with")
    return VectorCheck(
        NAME,
        sum(distance.values for distance in compared.values()),
        tuple(_outcome(distance, min_snr_db) for distance in distances.values()),
        tuple(stage.name for stage in distances if stage.name not in compared),
        snr_db={stage: distance.snr_db() for stage, distance in compared.items()},
    )


def _golden(case: Case, pipeline: Pipeline) -> dict[str, Ints]:
    """The stored records. Where only their CRC is stored, the model's if they have that CRC."""
    whole = all(stage.name in case.files for stage in pipeline.stages)
    modelled = {} if whole else pipeline.run_fixed(case.samples)
    golden = {}
    for stage in pipeline.stages:
        name = stage.name
        if name in case.files:
            golden[name] = stage.record.decode(case.files[name].read_bytes()).astype(np.int64)
        elif Tally.of(record_bytes(stage.record, modelled[name])) == case.tallies[name]:
            golden[name] = modelled[name]
    return golden


def _outcome(distance: Distance, min_snr_db: float | None) -> Outcome:
    name = distance.stage.name
    if not distance.records:
        return Outcome(name, "", "skipped", "neither side has any record to compare")
    if fault := distance.fault(min_snr_db):
        return Outcome(name, "all inputs", "failed", f"stage {name}: {fault}")
    return Outcome(name, "all inputs", "passed")
