"""Noise detection after Ramos et al."""

import numpy as np

from ....fixedpoint.noise.paper import modulation as fixed_modulation
from ....fixedpoint.noise.paper import power_ratio as fixed_power_ratio
from ....fixedpoint.noise.paper.imbalance import BITS as FEATURE_BITS
from ....reference.noise.paper import imbalance, modulation, power_ratio
from ...pipelines.stage import Record, Stage, Streaming, scaled
from ..noise import decision_of
from ..spectra import MAGNITUDE

MODULATION = Stage(
    name="modulation",
    source="modulation",
    inputs={"push": MAGNITUDE},
    c=Streaming("stethos_modulation"),
    record=MAGNITUDE.record,
    reference=modulation.slow_tracks,
    fixed=fixed_modulation.slow_tracks,
    to_float=MAGNITUDE.to_float,
    min_snr_db=55,
)

POWER_RATIO = Stage(
    name="power_ratio",
    source="power_ratio",
    inputs={"push": MODULATION},
    c=Streaming("stethos_power_ratio"),
    record=Record(np.int32, imbalance.FEATURES, "stethos_imbalance"),
    reference=power_ratio.power_ratios,
    fixed=fixed_power_ratio.power_ratios,
    to_float=scaled(FEATURE_BITS),
    min_snr_db=55,
)

NOISE_PAPER = decision_of("noise_paper", POWER_RATIO, 1, min_snr_db=25, method="paper")
