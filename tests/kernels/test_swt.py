import numpy as np
import pytest
import pywt
from support import assert_bit_exact, snr_db

from stethos import StethosError
from stethos.codegen.pipelines.stage import Blockwise, Record, Stage, blocks
from stethos.fixedpoint import swt as fixed
from stethos.reference import swt

LEVELS, BLOCK, GAIN_BITS = 3, 7, 14


@pytest.mark.parametrize("wavelet", pywt.wavelist(kind="discrete"))
@pytest.mark.filterwarnings("ignore:norm=True")
def test_the_reference_agrees_with_pywavelets(wavelet):
    x = np.random.default_rng(0).standard_normal(256)
    pair = swt.filters(wavelet)
    approximation, *details = pywt.swt(x, wavelet, LEVELS, trim_approx=True, norm=True)
    # After some repeats, starting from rest is the same as wrapping around.
    ours = swt.swt(np.tile(x, 4), pair, LEVELS)[-len(x) :]
    wanted = [*reversed(details), approximation]
    for column, theirs, level in zip(ours.T, wanted, [1, 2, 3, 3], strict=True):
        late = np.roll(theirs, swt.lag(pair.shape[1], level))
        np.testing.assert_allclose(column, late, atol=1e-12)


def test_every_wavelet_meets_the_kernels_limits_and_stays_close_to_float():
    x = np.random.default_rng(0).integers(-(2**24), 2**24, 800)
    for wavelet in pywt.wavelist(kind="discrete"):
        pair = swt.filters(wavelet)
        assert np.abs(pair).sum(axis=1).max() < 3.99, wavelet
        got = fixed.swt(x, fixed.filters_q15(wavelet), LEVELS)
        assert snr_db(swt.swt(x, pair, LEVELS), got) > 70, wavelet


def test_an_unknown_wavelet_is_named():
    with pytest.raises(StethosError, match="'morl'"):
        swt.filters("morl")


def kernel(wavelet):
    """The bare kernel, with full-scale audio raised to the limit of its samples."""
    pair = fixed.filters_q15(wavelet)
    taps, width = pair.shape[1], BLOCK * (LEVELS + 1)

    def model(x):
        return blocks(fixed.swt(x << GAIN_BITS, pair, LEVELS).ravel(), width)

    call = (
        f"int32_t x[{BLOCK}]; for (int i = 0; i < {BLOCK}; i++) x[i] = in[i] * {1 << GAIN_BITS};"
        f"stethos_swt_run(&self->swt, x, {BLOCK}, out);"
    )
    state = f"stethos_swt swt; int32_t history[STETHOS_SWT_HISTORY({taps}, {LEVELS})];"
    init = (
        f"static const int16_t pair[] = {{{', '.join(map(str, pair.ravel()))}}};"
        f"stethos_swt_init(&self->swt, pair, {taps}, {LEVELS}, self->history);"
    )
    c = Blockwise(BLOCK, call, state, init)
    return Stage(wavelet.replace(".", ""), "swt", c, Record(np.int32, width), model, model, 70)


@pytest.mark.parametrize("board", [None, "nrf52832"])
def test_the_c_takes_any_filter_pair_and_saturates(board):
    stages = [kernel(wavelet) for wavelet in ("haar", "db6", "bior3.1", "coif17")]
    loud = np.random.default_rng(0).choice([-32768, 32767], 700).astype(np.int16)
    assert np.abs(stages[2].fixed(loud.astype(np.int64))).max() == fixed.LIMIT
    assert_bit_exact(stages, loud, loud // 5000, board=board)
