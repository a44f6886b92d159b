"""Imports run one way, which also keeps the fixed-point model from ever reaching the C."""

import ast
import re
from pathlib import Path

import pytest
from support import ROOT

RANKS = {
    "common": -1,
    "reference": 0,
    "fixedpoint": 1,
    "c_kernels": 2,
    "codegen": 2,
    "board_sim": 3,
    "training": 4,
    "api": 4,
    "cli": 5,
}


def imports(path):
    """The folder of the project, or else the outside package, that each import names."""
    inside = [part for part in path.relative_to(ROOT).parts[:-1] if part != "api"]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]
        elif isinstance(node, ast.ImportFrom):
            base = inside[: len(inside) - node.level + 1]
            for name in [node.module] if node.module else [alias.name for alias in node.names]:
                first = [*base, *name.split(".")][0]
                yield first if first in RANKS else "api"


@pytest.mark.parametrize("folder", [name for name in RANKS if name != "c_kernels"])
def test_imports_run_one_way(folder):
    named = {(path.name, name) for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert named
    assert [pair for pair in named if RANKS.get(pair[1], -1) > RANKS[folder]] == []
    if RANKS[folder] < RANKS["codegen"]:
        assert not {name for _, name in named} & {"cffi", "ctypes", "subprocess"}


def modules_named(path):
    """The files of the project that the imports of `path` name."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            named = (base, *(base / alias.name for alias in node.names))
            yield from filter(Path.is_file, (each.with_suffix(".py") for each in named))


def is_todays(path):
    return not {"legacy", "paper"} & set(path.relative_to(ROOT).parts)


@pytest.mark.parametrize("folder", ["reference", "fixedpoint", "codegen/stages"])
def test_no_default_imports_a_legacy_module(folder):
    files = filter(is_todays, (ROOT / folder).rglob("*.py"))
    named = {(path, other) for path in files for other in modules_named(path)}
    assert named
    assert [pair for pair in named if "legacy" in pair[1].relative_to(ROOT).parts] == []


def test_no_default_includes_a_legacy_header():
    sources = {path.stem: path for path in (ROOT / "c_kernels/src").rglob("*.c")}
    legacy = {name for name, path in sources.items() if path.parent.name == "legacy"}
    files = [
        p for p in (ROOT / "c_kernels").rglob("*.[ch]") if is_todays(p) and p.stem not in legacy
    ]
    named = {
        (p.name, n) for p in files for n in re.findall(r'#include ".*?(\w+)\.h"', p.read_text())
    }
    assert named
    assert legacy
    assert [pair for pair in named if pair[1] in legacy] == []
