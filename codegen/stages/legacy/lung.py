"""The lung method `feedforward`."""

import numpy as np

from ....fixedpoint.lung.legacy import lung as fixed_lung
from ....fixedpoint.lung.legacy import lung_features as fixed_features
from ....reference.lung.legacy import lung, lung_features
from ....reference.rfft import deinterleave
from ...pipelines.stage import AUDIO, SAMPLE, ModelSlot, Record, Stage, Streaming, scaled
from ..lung import LUNG_RECURRENT, LUNG_SPECTRUM

LUNG_FEATURES = Stage(
    name="lung_features",
    source="lung_features",
    inputs={"push": LUNG_SPECTRUM},
    c=Streaming("stethos_lung_tracker"),
    record=Record(np.int32, lung_features.FEATURES, "stethos_lung_features"),
    reference=lambda spectra: lung_features.features(deinterleave(spectra)),
    fixed=fixed_features.features,
    to_float=scaled(fixed_features.BITS),
    min_snr_db=20,
)

LUNG = Stage(
    name="lung",
    source="lung",
    inputs={"push": LUNG_FEATURES, "spectra": LUNG_SPECTRUM, "samples": AUDIO},
    models=(ModelSlot("lung", inputs=lung_features.FEATURES, outputs=lung.MASKS),),
    c=Streaming("stethos_lung", "stethos_lung_init(self, stethos_lung_model);"),
    record=SAMPLE,
    reference=lambda features, spectra, x, model: lung.cancel_heart(
        features, deinterleave(spectra), x, model
    ),
    fixed=fixed_lung.cancel_heart,
    job="lung",
    method="feedforward",
    default_until="0.1.0",
    min_snr_db=20,
    meaning=LUNG_RECURRENT.meaning,
)
