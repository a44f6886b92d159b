"""The C's public face is what the manual says, and an export suits any build system."""

import re
from collections import Counter

from support import ROOT

import stethos
from stethos.codegen.library.layout import KERNELS

PUBLIC = sorted((KERNELS / "include/stethos").glob("*.h"))


def code_of(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)


def test_the_headers_at_the_top_are_those_that_the_manual_calls_public():
    manual = (ROOT / "docs/reference/c.md").read_text()
    assert re.findall(r"^## (\w+\.h)$", manual, re.MULTILINE) == [path.name for path in PUBLIC]


def test_every_type_that_a_public_function_takes_is_public():
    code = "".join(map(code_of, PUBLIC))
    defined = set(
        re.findall(r"(?:^\} |^typedef [^;{(]*|\(\*)(stethos_\w+)[;)]", code, re.MULTILINE)
    )
    parameters = "".join(re.findall(r"^\w[^(;{]* \*?stethos_\w+(\([^)]*\))", code, re.MULTILINE))
    taken = set(re.findall(r"stethos_\w+", parameters))
    assert "stethos_typical" in taken
    assert taken - defined == set()


def test_no_two_sources_of_an_export_share_a_name(tmp_path):
    names = Counter(path.name for path in stethos.export(tmp_path) if path.suffix == ".c")
    assert names["dc.c"] == max(names.values()) == 1
