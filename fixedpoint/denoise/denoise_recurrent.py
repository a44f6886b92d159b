"""The default denoiser's last stage, which subtracts what the masks mark as noise."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.bands import BAND_OF_BIN
from ...reference.denoise.denoise_recurrent import DESIGN
from ..arith import Constants
from ..mask_network import design_constants
from ..resynthesis import remove


def denoise(masks_q15: Ints, spectra: Ints, x: Ints) -> Ints:
    """Samples `x` with less noise, given their spectra and the rows of `mask_network.masks`."""
    return remove(x, spectra, masks_q15[:, BAND_OF_BIN])


def c_constants() -> Constants:
    """The C writes the masks of two bins at a time, and takes their bands from a table of runs.

    From the lowest, a run's bytes are the two bins' bands and the number of such pairs.
    """
    pairs = np.append(BAND_OF_BIN, BAND_OF_BIN[-1]).reshape(-1, 2)
    bands, counts = np.unique(pairs, axis=0, return_counts=True)
    runs = (bands[:, 0] | bands[:, 1] << 8 | counts << 16).astype(np.uint32)
    return design_constants("denoise_recurrent", DESIGN) | {
        "denoise_recurrent_run_count": len(runs),
        "denoise_recurrent_runs": runs,
    }
