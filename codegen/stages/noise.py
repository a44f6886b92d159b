"""The default noise detector: `noise_summary` describes each 3 s, and `noise_frame` scores it."""

import numpy as np

from ...fixedpoint import bands as fixed_bands
from ...fixedpoint.models.model import SCORE_BITS
from ...fixedpoint.noise import noise as fixed_noise
from ...fixedpoint.noise import noise_summary as fixed_noise_summary
from ...reference.noise import noise, noise_summary
from ..pipelines.stage import ModelSlot, Record, Stage, Streaming, scaled
from .spectra import BANDS

NOISE_SUMMARY = Stage(
    name="noise_summary",
    source="noise_summary",
    inputs={"push": BANDS},
    models=(ModelSlot("noise_step", noise_summary.STEP_INPUTS, noise_summary.CHANNELS),),
    c=Streaming(
        "stethos_noise_summary", "stethos_noise_summary_init(self, stethos_noise_step_model);"
    ),
    record=Record(np.int32, noise_summary.FEATURES, "stethos_noise_pools"),
    reference=noise_summary.noise_summaries,
    fixed=fixed_noise_summary.noise_summaries,
    to_float=scaled(fixed_bands.BITS),
    min_snr_db=30,
)


def decision_of(
    name: str,
    features: Stage,
    classes: int,
    *,
    min_snr_db: float,
    method: str = "default",
    handler: str = "",
    default_until: str = "",
) -> Stage:
    """The stage that turns `features` into one score, by the model `name`."""
    width = features.record.width
    return Stage(
        name=name,
        source="noise",
        inputs={"push": features},
        models=(ModelSlot(name, inputs=width, outputs=classes),),
        c=Streaming(
            "stethos_noise", f"stethos_noise_init(self, stethos_{name}_model, {width}, {classes});"
        ),
        record=Record(np.int32),
        reference=noise.noise_scores,
        fixed=fixed_noise.noise_scores,
        to_float=scaled(SCORE_BITS),
        min_snr_db=min_snr_db,
        meaning="One score for each 3 s of audio, in Q10. Above zero, those 3 s were noisy: ask the"
        " user to hold still and keep quiet. The higher the score, the surer that is.",
        job="noise",
        method=method,
        handler=handler,
        default_until=default_until,
    )


NOISE_FRAME = decision_of(
    "noise_frame", NOISE_SUMMARY, noise.CLASSES, min_snr_db=15, handler="noise"
)
