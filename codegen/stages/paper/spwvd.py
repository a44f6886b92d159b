"""The smoothed pseudo Wigner-Ville distribution, and the stages on either side of it."""

import numpy as np

from ....fixedpoint import analytic as fixed_analytic
from ....fixedpoint import rfft as fixed_rfft
from ....fixedpoint import spwvd as fixed_spwvd
from ....fixedpoint.murmur.paper import spwvd_bands as fixed_spwvd_bands
from ....reference import analytic, spwvd
from ....reference.murmur.paper import spwvd_bands
from ....reference.rfft import deinterleave, interleave
from ...pipelines.stage import Record, Stage, Streaming, scaled
from ..spectra import BANDS

ANALYTIC = Stage(
    name="analytic",
    source="analytic",
    c=Streaming("stethos_analytic"),
    record=Record(np.int32, 2, "stethos_analytic_value"),
    reference=lambda x: interleave(analytic.analytic(x)[:, None]),
    fixed=fixed_analytic.analytic,
    to_float=scaled(fixed_analytic.BITS),
    min_snr_db=55,
)

SPWVD = Stage(
    name="spwvd",
    source="spwvd",
    inputs={"push": ANALYTIC},
    c=Streaming("stethos_spwvd"),
    record=Record(np.int32, spwvd.BINS + 1, "stethos_spwvd_column"),
    reference=lambda pairs: spwvd.spwvd(deinterleave(pairs)[:, 0]),
    fixed=fixed_spwvd.spwvd,
    to_float=fixed_rfft.to_float,
    min_snr_db=50,
)

SPWVD_BANDS = Stage(
    name="spwvd_bands",
    source="spwvd_bands",
    inputs={"push": SPWVD},
    c=Streaming("stethos_spwvd_bands", init=""),
    record=BANDS.record,
    reference=spwvd_bands.band_levels,
    fixed=fixed_spwvd_bands.band_levels,
    to_float=BANDS.to_float,
    min_snr_db=20,
)
