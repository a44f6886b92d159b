"""The cancellers' bare kernels, fed blocks of the audio."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fixedpoint import emd as fixed_emd
from ...fixedpoint import lms as fixed_lms
from ...fixedpoint import warp as fixed_warp
from ...reference import FULL_SCALE, emd, lms, warp
from ..pipelines.stage import Blockwise, Record, Stage, blocks, scaled

_LMS_BLOCK = 100
_LMS_STEP_Q15 = 8192


def _prediction_errors(
    x: NDArray[Any], cancel: Callable[..., NDArray[Any]], step: float
) -> NDArray[Any]:
    """The filter predicts each sample of a block from those before it."""
    rows = blocks(x, _LMS_BLOCK + 1)
    return blocks(cancel(rows[:, :-1].ravel(), rows[:, 1:].ravel(), step), _LMS_BLOCK)


LMS = Stage(
    name="lms",
    source="lms",
    c=Blockwise(
        _LMS_BLOCK + 1,
        f"stethos_lms_run(&self->lms, in, in + 1, {_LMS_BLOCK}, out);",
        state="stethos_lms lms;",
        init=f"stethos_lms_init(&self->lms, {lms.TAPS}, {_LMS_STEP_Q15}, 0);",
    ),
    record=Record(np.int16, _LMS_BLOCK),
    reference=lambda x: _prediction_errors(x, lms.cancel, _LMS_STEP_Q15 / 32768),
    fixed=lambda x: _prediction_errors(x, fixed_lms.cancel, _LMS_STEP_Q15),
    signal=lambda errors: errors.clip(-FULL_SCALE, FULL_SCALE - 1),
    min_snr_db=10,
)

_EMD_BLOCK, _EMD_MODES, _EMD_SIFTS = 250, 2, 2
_EMD_WIDTH = _EMD_BLOCK * (_EMD_MODES + 1)

EMD = Stage(
    name="emd",
    source="emd",
    c=Blockwise(
        _EMD_BLOCK,
        f"for (size_t i = 0; i < {_EMD_BLOCK}; i++) {{\n"
        f"    out[{_EMD_WIDTH - _EMD_BLOCK} + i] = in[i] * (1 << STETHOS_EMD_BITS);\n}}\n"
        f"stethos_emd(out, {_EMD_BLOCK}, {_EMD_MODES}, {_EMD_SIFTS}, self->work);",
        state=f"int32_t work[{_EMD_BLOCK}];",
    ),
    record=Record(np.int32, _EMD_WIDTH),
    reference=lambda x: emd.emd(blocks(x, _EMD_BLOCK), _EMD_MODES, _EMD_SIFTS).reshape(
        -1, _EMD_WIDTH
    ),
    fixed=lambda x: fixed_emd.emd(
        blocks(x << fixed_emd.BITS, _EMD_BLOCK), _EMD_MODES, _EMD_SIFTS
    ).reshape(-1, _EMD_WIDTH),
    to_float=scaled(fixed_emd.BITS),
    min_snr_db=20,
)

_WARP_LENGTH, _WARP_PIECES, _WARP_STEP = 240, 4, 3


def _warped(x: NDArray[Any], bend: Callable[..., NDArray[Any]]) -> NDArray[Any]:
    """The first half of each block, warped towards the second."""
    halves = blocks(x, 2 * _WARP_LENGTH).reshape(-1, 2, _WARP_LENGTH)
    rows = [bend(*pair, _WARP_PIECES, _WARP_STEP) for pair in halves]
    return np.array(rows, x.dtype).reshape(-1, _WARP_LENGTH)


WARP = Stage(
    name="warp",
    source="warp",
    c=Blockwise(
        2 * _WARP_LENGTH,
        f"stethos_warp(in, in + {_WARP_LENGTH}, {_WARP_LENGTH}, {_WARP_PIECES},"
        f" {_WARP_STEP}, out);",
    ),
    record=Record(np.int16, _WARP_LENGTH),
    reference=lambda x: _warped(x, warp.warp),
    fixed=lambda x: _warped(x, fixed_warp.warp),
    min_snr_db=55,
)
