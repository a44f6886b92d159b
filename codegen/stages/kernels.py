"""Bare kernels, fed blocks of the audio so that each is verified and profiled by itself."""

import numpy as np

from ...fixedpoint import fir as fixed_fir
from ...fixedpoint import logexp
from ...fixedpoint import magnitude as fixed_magnitude
from ...fixedpoint import rfft as fixed_rfft
from ...fixedpoint.noise.paper import modulation as fixed_modulation
from ...reference import fir, magnitude, rfft
from ...reference.arrays import Ints
from ...reference.noise.paper import modulation
from ..pipelines.stage import Blockwise, Record, Stage, blocks, scaled


def _rfft(size: int) -> Stage:
    return Stage(
        name=f"rfft{size}",
        source="rfft",
        c=Blockwise(
            size,
            f"out[{size + 2}] = (int16_t)stethos_rfft(&stethos_rfft{size}, in, self->work, out);",
            state=f"int16_t work[{size}] STETHOS_ALIGNED;",
        ),
        record=Record(np.int16, size + 3),
        reference=lambda x: rfft.interleave(rfft.rfft(blocks(x, size), size)),
        fixed=lambda x: fixed_rfft.rfft(blocks(x, size), size),
        to_float=fixed_rfft.to_float,
        min_snr_db=45,
    )


RFFT128, RFFT256 = map(_rfft, fixed_rfft.SIZES)

_INVERSE_SIZE = 256


def _there_and_back(x: Ints) -> Ints:
    """The inverse FFT is run on the forward transform of each block."""
    spectra = fixed_rfft.rfft(blocks(x, _INVERSE_SIZE), _INVERSE_SIZE)
    return np.column_stack(
        [fixed_rfft.irfft(spectra[:, :-1]), spectra[:, -1] - fixed_rfft.INVERSE_BITS]
    )


IRFFT = Stage(
    name="irfft",
    source="rfft",
    c=Blockwise(
        _INVERSE_SIZE,
        f"const int exponent = stethos_rfft(&stethos_rfft{_INVERSE_SIZE}, in, out, self->bins);\n"
        f"stethos_irfft(&stethos_rfft{_INVERSE_SIZE}, self->bins, out);\n"
        f"out[{_INVERSE_SIZE}] = (int16_t)(exponent - STETHOS_IRFFT_BITS);",
        state=f"int16_t bins[{_INVERSE_SIZE + 2}] STETHOS_ALIGNED;",
    ),
    record=Record(np.int16, _INVERSE_SIZE + 1),
    reference=lambda x: blocks(x, _INVERSE_SIZE),
    fixed=_there_and_back,
    to_float=fixed_rfft.to_float,
    min_snr_db=40,
)

MODULUS = Stage(
    name="modulus",
    source="magnitude",
    c=Blockwise(64, "stethos_magnitude(in, 32, 14, out);"),
    record=Record(np.int32, 32),
    reference=lambda x: magnitude.magnitude(rfft.deinterleave(blocks(x, 64))),
    fixed=lambda x: fixed_magnitude.magnitude(blocks(x, 64), 14),
    to_float=scaled(14),
    min_snr_db=80,
)

FIR = Stage(
    name="fir",
    source="fir",
    headers=("modulation",),
    c=Blockwise(
        50,
        "stethos_fir_run(&self->fir, in, 50, out);",
        state="stethos_fir fir; int16_t history[STETHOS_FIR_HISTORY(STETHOS_MODULATION_TAPS)];",
        init="stethos_fir_init(&self->fir, stethos_modulation_taps_q15, STETHOS_MODULATION_TAPS,"
        " self->history);",
    ),
    record=Record(np.int16, 50),
    reference=lambda x: blocks(fir.fir(x, modulation.TAPS), 50),
    fixed=lambda x: blocks(fixed_fir.fir(x, fixed_modulation.TAPS_Q15), 50),
    min_snr_db=50,
)


def _words(x: Ints) -> Ints:
    """Unsigned 32-bit values of every size: a pair of samples, shifted down by its own low bits."""
    pairs = blocks(x.astype(np.int64) & 0xFFFF, 2)
    return np.asarray((pairs[:, 0] << 16 | pairs[:, 1]) >> (pairs[:, 1] & 31))


LOGEXP = Stage(
    name="logexp",
    source="logexp",
    c=Blockwise(
        2,
        "const uint32_t word = ((uint32_t)(uint16_t)in[0] << 16 | (uint16_t)in[1]) >> (in[1] & 31);"
        "\nout[0] = stethos_log2_q8(word);\nout[1] = stethos_exp2_negative_q16(word);",
    ),
    record=Record(np.int32, 2),
    reference=lambda x: np.column_stack(
        [np.log2(np.maximum(_words(x), 1)), 2 ** (-_words(x) / 65536)]
    ),
    fixed=lambda x: np.column_stack(
        [logexp.log2_q8(_words(x)), logexp.exp2_negative_q16(_words(x))]
    ),
    to_float=lambda values: values / np.array([256.0, 65536.0]),
    min_snr_db=70,
)
