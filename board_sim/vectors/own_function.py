"""Runs a user's function on the inputs of golden vectors, to compare it with one stage."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codegen.models.model_file import Models
from ...codegen.pipelines.registry import all_stages
from ...codegen.pipelines.stage import Record
from ...common.progress import tracked
from ...reference import FULL_SCALE, RATE
from ...reference.arrays import Floats
from ..own_c.code import Function
from ..own_c.function import FunctionSession
from ..own_c.samples import SAMPLE_TYPES, SampleType
from .compare import result_of
from .golden import case_names, golden_values
from .results import VectorCheck
from .storage import VectorSet
from .tolerance import Tolerance, compare_stage


def check_function(
    vectors: VectorSet, function: Function, stage: str, models: Models, tolerance: Tolerance
) -> VectorCheck:
    """Each case runs on a new machine, so none inherits the state of the one before."""
    takes, gives = SAMPLE_TYPES[function.prototype.takes], SAMPLE_TYPES[function.prototype.gives]
    record, cases = vectors.records[stage], {}
    named = list(zip(case_names(vectors), vectors.cases, strict=True))
    for name, case in tracked(named, "checking", len(named)):
        values = FunctionSession(function, RATE).run(takes.encode(case.samples / FULL_SCALE))
        actual = _in_the_stages_format(values, gives, stage, record)
        cases[name] = golden_values(vectors, case, stage, models), actual
    difference = compare_stage(stage, record, all_stages().get(stage), cases, tolerance)
    return result_of(f"the function {function.entry.source_name}", [difference])


def _in_the_stages_format(
    values: NDArray[Any], kind: SampleType, name: str, record: Record
) -> Floats:
    """Values of the stage's own type, and records of several values, are taken as they are.

    Any others are audio with the full scale of their type.
    """
    if kind.dtype == record.dtype or record.width > 1:
        return values.astype(np.float64)
    stage = all_stages().get(name)
    last_bit = stage.to_float(np.ones(1, np.int64))[0] if stage else 1
    return np.asarray(kind.decode(values) * FULL_SCALE / last_bit)
