"""The dot products, at every shape that their unrolled loops treat differently."""

import ctypes

import numpy as np
import pytest
from bare import PATHS, Bare
from numpy.lib.stride_tricks import sliding_window_view

from stethos.board_sim.building.compiler import build_library
from stethos.codegen.library.gathering import with_kernels

SOURCE = '#include "dot.h"\n'
WIDTHS = [*range(2, 36, 2), 150]


def rig(core):
    return Bare(core, SOURCE, "stethos_dot_rows", "stethos_dot_sliding")


def operands(shape, width):
    """Full-scale rows, and the largest x whose sums of absolute products still fit."""
    rng = np.random.default_rng(width)
    rows = rng.choice([-32768, 32767, *rng.integers(-32768, 32768, 6)], shape)
    return rows, rng.integers(-(65535 // width), 65535 // width + 1, width)


@pytest.mark.parametrize("core", PATHS)
@pytest.mark.parametrize("count", [0, 1, 3, 4, 7, 12])
def test_rows(core, count):
    bare = rig(core)
    for width in WIDTHS:
        rows, x = operands((count, width), width)
        sums = bare.room(count, np.int32)
        arrays = bare.put(rows, np.int16), bare.put(x, np.int16)
        bare.call("stethos_dot_rows", arrays[0], count, width, arrays[1], sums)
        np.testing.assert_array_equal(bare.get(sums, count, np.int32), rows @ x, f"width {width}")


def test_rows_on_the_host():
    library = ctypes.CDLL(build_library(with_kernels({"src/bare.c": SOURCE})))
    for width in WIDTHS:
        rows, x = operands((9, width), width)
        sums, sizes = np.zeros(9, np.int32), map(ctypes.c_size_t, rows.shape)
        arrays = rows.astype(np.int16).ctypes, x.astype(np.int16).ctypes
        library.stethos_dot_rows(arrays[0], *sizes, arrays[1], sums.ctypes)
        np.testing.assert_array_equal(sums, rows @ x, f"width {width}")


@pytest.mark.parametrize("core", PATHS)
def test_sliding(core):
    bare = rig(core)
    for width in WIDTHS:
        samples, x = operands(width + 4, width)
        sums = bare.room(4, np.int32)
        arrays = bare.put(samples, np.int16), bare.put(x, np.int16)
        bare.call("stethos_dot_sliding", arrays[0], width, arrays[1], sums)
        wanted = sliding_window_view(samples, width)[:4] @ x
        np.testing.assert_array_equal(bare.get(sums, 4, np.int32), wanted, f"width {width}")
