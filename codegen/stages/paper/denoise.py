"""The paper's denoiser, and its kernels fed with blocks of the audio."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....fixedpoint import dwt as fixed_dwt
from ....fixedpoint import kalman as fixed_kalman
from ....fixedpoint.denoise.paper import denoise_paper as fixed_paper
from ....reference import dwt, kalman
from ....reference.denoise.paper import denoise_paper as paper
from ...pipelines.stage import AUDIO, SAMPLE, Blockwise, Record, Stage, Streaming, blocks, scaled
from ..legacy.segment import SEGMENT


def denoise_paper(q: float = paper.DEFAULT_Q, onsets: Sequence[int] | None = None) -> Stage:
    """The stage for one `q`. It follows the `two_sounds` segmenter, or `onsets` in samples."""
    init = f"stethos_denoise_paper_init(self, {fixed_paper.q24(q)}u);"
    stage = Stage(
        name="denoise_paper",
        source="denoise_paper",
        inputs={"intervals": SEGMENT, "samples": AUDIO},
        c=Streaming("stethos_denoise_paper", init, flushes=True),
        record=SAMPLE,
        reference=lambda found, x: paper.denoise(x, paper.cycles_of(found, len(x)), q),
        fixed=lambda found, x: fixed_paper.denoise(x, paper.cycles_of(found, len(x)), q),
        job="denoise",
        method="paper",
        min_snr_db=60,
        meaning="The heart sound averaged over cycles, as samples at STETHOS_RATE_HZ. This erases"
        " murmurs. A sample leaves up to 3 s after it came. After stethos_flush, as many have"
        " come out as went in.",
    )
    if onsets is None:
        return stage
    init += (
        f"\nstatic const int32_t onsets[] = {{{', '.join(map(str, onsets))}}};"
        f"\nstethos_denoise_paper_follow(self, onsets, {len(onsets)});"
    )
    return replace(
        stage,
        inputs={"samples": AUDIO},
        c=Streaming("stethos_denoise_paper", init, flushes=True),
        reference=lambda x: paper.denoise(x, paper.cycles_from(onsets, len(x)), q),
        fixed=lambda x: fixed_paper.denoise(x, paper.cycles_from(onsets, len(x)), q),
    )


DENOISE_PAPER = denoise_paper()

_BLOCK, _BITS = 64, 14
_HALF = (_BLOCK + fixed_dwt.TAPS - 1) // 2


def _on_wide_blocks(call: str, state: str = "", init: str = "") -> Blockwise:
    """`call` reads `self->wide`: the block, scaled to the whole range that the DWT allows."""
    widen = f"for (size_t i = 0; i < {_BLOCK}; i++) self->wide[i] = in[i] * {1 << _BITS};"
    return Blockwise(_BLOCK, f"{widen}\n{call}", f"int32_t wide[{_BLOCK}]; {state}".strip(), init)


DWT = Stage(
    name="dwt",
    source="dwt",
    c=_on_wide_blocks(f"stethos_dwt(&stethos_bior55, self->wide, {_BLOCK}, out, out + {_HALF});"),
    record=Record(np.int32, 2 * _HALF),
    reference=lambda x: np.hstack(dwt.dwt(blocks(x, _BLOCK))),
    fixed=lambda x: np.hstack(fixed_dwt.dwt(blocks(x, _BLOCK) << _BITS)),
    to_float=scaled(_BITS),
    min_snr_db=75,
)

IDWT = Stage(
    name="idwt",
    source="dwt",
    c=_on_wide_blocks(
        f"stethos_idwt(&stethos_bior55, self->wide, self->wide + {_BLOCK // 2},"
        f" {_BLOCK // 2}, out);"
    ),
    record=Record(np.int32, _BLOCK + 2 - fixed_dwt.TAPS),
    reference=lambda x: dwt.idwt(*np.hsplit(blocks(x, _BLOCK), 2)),
    fixed=lambda x: fixed_dwt.idwt(*np.hsplit(blocks(x, _BLOCK) << _BITS, 2)),
    to_float=scaled(_BITS),
    min_snr_db=75,
)


def _track(
    rows: NDArray[Any],
    gain: float,
    next_gain: Callable[..., Any],
    update: Callable[..., Any],
    q: float,
) -> NDArray[Any]:
    """The estimates after each row of measurements, starting from zero."""
    estimates = np.zeros((len(rows) + 1, _BLOCK), rows.dtype)
    for number, row in enumerate(rows):
        gain = next_gain(gain, q)
        estimates[number + 1] = update(estimates[number], row, gain)
    return estimates[1:]


_SMALLEST_Q = min(paper.PAPER_QS)
_SMALLEST_Q24 = fixed_paper.q24(_SMALLEST_Q)

KALMAN = Stage(
    name="kalman",
    source="kalman",
    c=_on_wide_blocks(
        f"self->gain_q24 = stethos_kalman_gain(self->gain_q24, {_SMALLEST_Q24});\n"
        f"stethos_kalman_update(out, self->wide, {_BLOCK}, self->gain_q24);",
        state="uint32_t gain_q24;",
        init="self->gain_q24 = STETHOS_KALMAN_ONE;\n"
        f"for (size_t i = 0; i < {_BLOCK}; i++) self->out[i] = 0;",
    ),
    record=Record(np.int32, _BLOCK),
    reference=lambda x: _track(blocks(x, _BLOCK), 1, kalman.next_gain, kalman.update, _SMALLEST_Q),
    fixed=lambda x: _track(
        blocks(x, _BLOCK) << _BITS,
        fixed_kalman.ONE,
        fixed_kalman.next_gain,
        fixed_kalman.update,
        _SMALLEST_Q24,
    ),
    to_float=scaled(_BITS),
    min_snr_db=70,
)
