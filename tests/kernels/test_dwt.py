from dataclasses import replace

import numpy as np
import pytest
import pywt
from support import assert_bit_exact

from stethos.codegen.pipelines.stage import Blockwise, Record, blocks
from stethos.codegen.stages.paper.denoise import DWT
from stethos.fixedpoint import dwt

LENGTHS = [1, 2, 5, 11, 12, 13, 101]


def values(length):
    return np.random.default_rng(length).integers(-(2**29), 2**29, length)


@pytest.mark.parametrize("length", LENGTHS)
def test_agrees_with_pywavelets_and_inverts(length):
    x = values(length)
    parts = dwt.dwt(x)
    assert np.array(parts) == pytest.approx(np.array(pywt.dwt(x, "bior5.5")), abs=2**16)
    assert dwt.idwt(*parts)[:length] == pytest.approx(x, abs=2**17)


def test_no_input_in_range_can_overflow():
    sizes = np.abs(dwt.FILTERS_Q15) / 2**15
    assert sizes[:2].sum(axis=1).max() < 4
    assert max(sizes[2:, 0::2].sum(), sizes[2:, 1::2].sum()) < 4


def round_trip(length):
    count = (length + dwt.TAPS - 1) // 2
    call = f"""
        int32_t x[{length}], low[{count}], high[{count}];
        for (size_t i = 0; i < {length}; i++) x[i] = in[i] * 4096;
        const size_t count = stethos_dwt(&stethos_bior55, x, {length}, low, high);
        stethos_idwt(&stethos_bior55, low, high, count, out);"""
    return replace(
        DWT,
        name=f"round_trip{length}",
        c=Blockwise(length, call),
        record=Record(np.int32, length + length % 2),
        fixed=lambda x: dwt.idwt(*dwt.dwt(blocks(x, length) << 12)),
    )


def test_the_c_takes_odd_lengths_and_those_shorter_than_the_filter():
    assert_bit_exact(map(round_trip, LENGTHS), (values(303) >> 14).astype(np.int16))
