"""Guards the kernels' modelled cycles and flash, and the benchmark's own checks. No peer is run."""

import json
import sys
from dataclasses import replace
from functools import cache

import comparison
import page
import program
import pytest
import run
from kernels import KERNELS
from markdown_tables import table
from support import quick_with

from stethos import StethosError
from stethos.board_sim.building.compiler import ZIG

# The most cycles on the M4 and on the M0+, and the most flash on the M4. Each is about a tenth
# above docs/reference/benchmarks.md, or else the target's fraction of the peer's, if that is less.
CEILINGS = {
    "rfft128": (3_530, 9_800, 1_800),
    "rfft256": (8_000, 25_100, 2_250),
    "magnitude": (3_000, 7_550, 420),
    "mfcc256": (40_900, 171_000, 5_550),
    "mfcc2048": (383_000, 1_660_000, 30_200),
    "fir": (108_100, 528_000, 2_000),
    "biquad": (6_200, 125_100, 860),
    "decimate": (6_550, 28_600, 2_300),
    "lms": (170_200, 365_000, 1_000),
    "svm": (6_690, 14_400, 4_100),
    "mlp": (526, 1_800, 2_100),
    "forest": (587, 909, 8_000),
}


@cache
def kernel(name):
    return KERNELS[name]()


@pytest.mark.parametrize("name", quick_with(KERNELS, *KERNELS.keys() - {"mfcc2048"}))
def test_cycles_and_flash(name):
    m4, m0plus = (
        comparison.measure(kernel(name), kernel(name).ours, core, ZIG)
        for core in program.BENCH_CORES
    )
    assert m4.snr_db == m0plus.snr_db
    assert m4.limit < m4.cycles <= CEILINGS[name][0]
    assert m0plus.cycles <= CEILINGS[name][1]
    assert m4.flash_bytes <= CEILINGS[name][2]
    if name.startswith("rfft"):
        assert min(m4.snr_db) >= 50
    if name.startswith("mfcc"):
        assert min(m4.snr_db) >= 75


@pytest.mark.parametrize(("labels_only", "message"), [(False, "is wrong"), (True, "wrong labels")])
def test_a_side_with_wrong_outputs_is_refused(labels_only, message):
    mlp = kernel("mlp")
    wrong = replace(mlp.ours, decode=lambda scores, _: -scores, labels_only=labels_only)
    with pytest.raises(StethosError, match=message):
        comparison.measure(mlp, wrong, program.M4, ZIG)


def test_rows_compare_with_the_peer_and_a_miss_sets_the_exit_status(monkeypatch, capsys):
    mlp = kernel("mlp")
    monkeypatch.setitem(KERNELS, "mlp", lambda: replace(mlp, peers=lambda: [mlp.ours]))
    monkeypatch.setitem(program.COMPILERS, "gcc", "no-such-gcc")
    monkeypatch.setattr(sys, "argv", ["run.py", "--kernel", "mlp", "--core", program.M4, "--json"])
    assert run.main() == 1
    output, errors = capsys.readouterr()
    assert "no-such-gcc is not on the PATH" in errors
    (row,) = json.loads(output)
    assert row.items() >= {"kernel": "mlp", "core": program.M4, "compiler": "zig"}.items()
    assert (row["peer"], row["peer_name"], row["ratio"]) == (row["ours"], "stethos", 1)


def test_a_table_replaces_only_the_one_under_its_heading():
    new = table(["Kernel", "Cycles"], [["fir", 1234]])
    assert new.splitlines()[1:] == ["| ------ | -----: |", "| fir    |  1,234 |"]
    before = "## A\n\nText.\n\n| old |\n| 1 |\n\n## B\n\n## C\n\n| kept |\n"
    assert page.with_tables(before, {"A": new}) == before.replace("| old |\n| 1 |", new)
    with pytest.raises(StethosError, match="no table under a heading 'B'"):
        page.with_tables(before, {"B": new})
