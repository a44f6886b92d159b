import runpy

from support import ROOT

from stethos.codegen.library.layout import KERNELS
from stethos.codegen.library.tables import table_files


def test_generated_tables_are_up_to_date():
    on_disk = {
        path.relative_to(KERNELS).as_posix(): path.read_text()
        for path in KERNELS.glob("**/tables/*.[ch]")
    }
    assert on_disk == table_files(), "run `make tables`"


def test_the_stage_graph_is_up_to_date():
    graph = runpy.run_path(str(ROOT / "docs/stage_graph.py"))
    assert graph["PICTURE"].read_text() == graph["draw"](), "run `make tables`"
