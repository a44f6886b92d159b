"""No change of bits goes unnoticed.

`tests/vectors` is as release 0.1.0 wrote it, and never changes. A stage or a model that is not yet
released has a small set under `tests/release/<version>/vectors/`, written by
`stethos vectors write FOLDER --small --stage NAME`.
"""

import pytest
from support import ROOT

from stethos import check_vectors
from stethos.board_sim.vectors.storage import read_vector_set
from stethos.codegen.models.model_file import read_model
from stethos.codegen.models.releases import shipped_models
from stethos.codegen.pipelines.registry import all_stages

SETS = [ROOT / "tests/vectors", *sorted(ROOT.glob("tests/release/*/vectors/*"))]
each_set = pytest.mark.parametrize("folder", SETS, ids=lambda folder: folder.name)


def test_every_stage_and_model_is_in_a_set():
    sets = [read_vector_set(folder) for folder in SETS]
    cases = [case for vectors in sets for case in vectors.cases]
    covered = {stage for case in cases for stage, tally in case.tallies.items() if tally.size}
    assert covered == all_stages().keys(), __doc__
    used = {digest for vectors in sets for digest in vectors.models.values()}
    newest = shipped_models().items()
    assert [name for name, path in newest if read_model(path).digest not in used] == [], __doc__


@each_set
def test_the_c_gives_the_stored_bits(folder):
    result = check_vectors(folder)
    assert [failure.message for failure in result.failures] == [], __doc__
    assert result.unchecked_stages == ()


@each_set
def test_the_reference_is_within_every_stages_floor(folder):
    result = check_vectors(folder, backend="reference")
    assert [failure.message for failure in result.failures] == []
    assert result.unchecked_stages == ()
