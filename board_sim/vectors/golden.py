"""The records that a set of vectors expects, even where it stores only their CRC."""

import numpy as np

from ...codegen.models.model_file import Models
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.pipeline_c import record_bytes
from ...codegen.pipelines.registry import all_stages
from ...codegen.pipelines.stage import Record
from ...common.errors import StethosError
from ...reference.arrays import Floats, Samples
from .protocol import Tally
from .storage import Case, VectorSet


def modelled(name: str, samples: Samples, models: Models) -> bytes:
    stage = all_stages()[name]
    return record_bytes(stage.record, Pipeline([stage], models).run_fixed(samples)[name])


def expected_records(case: Case, stage: str, models: Models) -> bytes | None:
    """The stored records. Failing those, the fixed-point model's, if they have the stored CRC."""
    if stage in case.files:
        return case.files[stage].read_bytes()
    if stage not in all_stages():
        return None
    data = modelled(stage, case.samples, models)
    return data if Tally.of(data) == case.tallies[stage] else None


def golden_values(vectors: VectorSet, case: Case, stage: str, models: Models) -> Floats:
    if (data := expected_records(case, stage, models)) is None:
        raise StethosError(
            f"{vectors.folder}: has only the CRC of stage {stage} for {case.name}, and the model"
            " cannot make the values again. Give its --plugin or --models, or a set without --small"
        )
    return decoded(data, vectors.records[stage])


def decoded(data: bytes, record: Record) -> Floats:
    dtype = np.dtype(record.dtype).newbyteorder("<")
    return np.frombuffer(data, dtype, len(data) // dtype.itemsize).astype(np.float64)


def case_names(vectors: VectorSet) -> list[str]:
    """Where two recordings have one name, their folders stand for them."""
    names = [case.name for case in vectors.cases]
    return [case.name if names.count(case.name) == 1 else case.folder for case in vectors.cases]
