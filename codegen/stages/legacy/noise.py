"""The noise method `band_statistics`."""

import numpy as np

from ....fixedpoint.noise.legacy import noise_features as fixed_noise_features
from ....fixedpoint.noise.paper.imbalance import BITS as FEATURE_BITS
from ....reference.noise.legacy import noise_features
from ....reference.noise.noise import CLASSES
from ...pipelines.stage import Record, Stage, Streaming, scaled
from ..noise import decision_of
from ..spectra import BANDS

NOISE_FEATURES = Stage(
    name="noise_features",
    source="noise_features",
    inputs={"push": BANDS},
    c=Streaming("stethos_noise_features", flushes=True),
    record=Record(np.int32, noise_features.FEATURES, "stethos_noise_vector"),
    reference=noise_features.noise_features,
    fixed=fixed_noise_features.noise_features,
    to_float=scaled(FEATURE_BITS),
    min_snr_db=35,
)

NOISE = decision_of(
    "noise", NOISE_FEATURES, CLASSES, min_snr_db=25, method="band_statistics", default_until="0.1.0"
)
