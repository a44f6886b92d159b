"""The stage that runs the mask network, for the denoiser and for the canceller."""

import numpy as np

from ...fixedpoint import mask_network as fixed_network
from ...reference import mask_network
from ..pipelines.stage import ModelSlot, Record, Stage, Streaming, scaled


def masks_stage(job: str, levels: Stage, design: mask_network.Design) -> Stage:
    """`<job>_masks`, with a model of that name. Its C is in `<job>_recurrent.c`."""
    name, state = f"{job}_masks", f"stethos_{job}_network"
    return Stage(
        name=name,
        source=f"{job}_recurrent",
        inputs={"push": levels},
        models=(ModelSlot(name, design.inputs, design.outputs),),
        c=Streaming(state, f"{state}_init(self, stethos_{name}_model);"),
        record=Record(np.int16, design.bands, f"stethos_{name}"),
        reference=lambda rows, model: mask_network.masks(rows, model, design),
        fixed=lambda rows, model: fixed_network.masks(rows, model, design),
        to_float=scaled(fixed_network.BITS),
        min_snr_db=15,
    )
