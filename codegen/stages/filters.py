"""The public filters, each with a band-pass as an example."""

import numpy as np

from ...fixedpoint import biquad as fixed_biquad
from ...fixedpoint import fir as fixed_fir
from ...reference import biquad, fir
from ..library import c_text
from ..pipelines.stage import Blockwise, Record, Stage, blocks

_BLOCK = 70
"""No multiple of four, so that the plain C after the fast paths runs too."""

BIQUAD = Stage(
    name="biquad",
    source="biquad",
    c=Blockwise(
        _BLOCK,
        f"stethos_biquad_run(&self->biquad, in, {_BLOCK}, out);",
        state="stethos_biquad biquad;"
        " stethos_biquad_history history[STETHOS_BIQUAD_EXAMPLE_SECTIONS];",
        init="stethos_biquad_init(&self->biquad, stethos_biquad_example_q30,"
        " STETHOS_BIQUAD_EXAMPLE_SECTIONS, self->history);",
    ),
    record=Record(np.int16, _BLOCK),
    reference=lambda x: blocks(biquad.biquad(x, biquad.example()).clip(-32768, 32767), _BLOCK),
    fixed=lambda x: blocks(fixed_biquad.biquad(x, fixed_biquad.from_sos(biquad.example())), _BLOCK),
    min_snr_db=75,
)

_TAPS_Q15 = fixed_fir.EXAMPLE_Q15.astype(np.int16)

FIR_BAND_PASS = Stage(
    name="fir_band_pass",
    source="fir",
    c=Blockwise(
        _BLOCK,
        f"stethos_fir_run(&self->fir, in, {_BLOCK}, out);",
        state=f"stethos_fir fir; int16_t history[STETHOS_FIR_HISTORY({len(_TAPS_Q15)})];",
        init=f"static {c_text.definition('taps_q15', _TAPS_Q15)}\n"
        f"stethos_fir_init(&self->fir, taps_q15, {len(_TAPS_Q15)}, self->history);",
    ),
    record=Record(np.int16, _BLOCK),
    reference=lambda x: blocks(fir.fir(x, fir.EXAMPLE).clip(-32768, 32767), _BLOCK),
    fixed=lambda x: blocks(fixed_fir.fir(x, fixed_fir.EXAMPLE_Q15), _BLOCK),
    min_snr_db=60,
)
