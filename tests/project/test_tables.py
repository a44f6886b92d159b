from figures import TABLE
from generate import generated
from support import ROOT

from stethos.codegen.library.layout import KERNELS
from stethos.codegen.library.tables import table_files


def test_generated_tables_are_up_to_date():
    on_disk = {
        path.relative_to(KERNELS).as_posix(): path.read_text()
        for path in KERNELS.glob("**/tables/*.[ch]")
    }
    assert on_disk == table_files(), "run `make generated`"


def test_the_reference_the_accuracy_tables_and_the_stage_graph_are_up_to_date():
    stale = [name for name, text in generated().items() if (ROOT / name).read_text("utf-8") != text]
    assert stale == [], "run `make generated`"


def test_no_table_of_figures_is_typed_by_hand():
    _, results = (ROOT / "docs/accuracy.md").read_text("utf-8").split("\n## Noise\n")
    assert TABLE.search(results)
    assert [line for line in TABLE.sub("", results).splitlines() if line.startswith("|")] == []
