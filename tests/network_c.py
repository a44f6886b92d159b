"""Runs the C of integer networks on a simulated core."""

import numpy as np
from bare import Bare

from stethos.codegen.networks.network_c import NetworkCode


def assert_same_bits_in_c(core, cases, compiler=None):
    """`cases` are integer networks, each with rows of inputs. All are built as one image, and
    their inputs and outputs lie off a word's boundary."""
    codes = [NetworkCode(fixed, f"n{n}") for n, (fixed, _) in enumerate(cases)]
    files = [code.files().items() for code in codes]
    names = [f"stethos_n{n}_model" for n in range(len(cases))]
    source = "".join(text for _, (_, text) in files)
    headers = tuple(header for header, _ in files)
    bare = Bare(core, source, *names, files=headers, compiler=compiler)
    assert not {"memcpy", "memset"} & bare.machine.image.symbols.keys()
    for name, code, (fixed, rows) in zip(names, codes, cases, strict=True):
        dtype = code.value_type
        skew = np.dtype(dtype).itemsize
        given, memory = bare.put(rows, dtype, skew), bare.room(code.plan.size, np.int8)
        output = bare.room(len(rows) * fixed.outputs, dtype, skew)
        for at in range(0, len(rows) * skew, skew):
            bare.call(name, given + at * fixed.inputs, output + at * fixed.outputs, memory)
        got = bare.get(output, len(rows) * fixed.outputs, dtype)
        assert np.array_equal(got, fixed.scores(rows).ravel()), name
