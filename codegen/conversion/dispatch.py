"""The one way in for a user's own model."""

import os
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ...common.errors import StethosError
from .converted import ConvertedModel


def convert(
    model: Any,
    calibration: ArrayLike | None = None,
    *,
    input_bits: int | None = None,
    score_bits: int | None = None,
) -> ConvertedModel:
    """Turn a fitted scikit-learn model, or the path of a `.tflite` file, into integers.

    `calibration` is rows of typical unscaled features. The integer model is compared with yours on
    them, and `StethosError` is raised if it cannot be made to agree, or is not supported.

    A scikit-learn model is a linear model, SVM, MLP, tree, forest or gradient boosting model. The Q
    formats of its features and scores are chosen unless `input_bits` or `score_bits` fix them.

    A `.tflite` file gives a `ConvertedNetwork`. An int8 file needs no calibration, and gives the
    same bits as TFLite Micro.
    """
    # Each kind loads only its own libraries. scikit-learn takes a second.
    if isinstance(model, str | os.PathLike):
        from ..networks.from_file import convert_network

        if (input_bits, score_bits) != (None, None):
            raise StethosError("input_bits and score_bits do not apply to a .tflite file")
        return convert_network(Path(model), calibration)
    from .scikit import convert_estimator

    if calibration is None:
        raise StethosError("a scikit-learn model needs calibration data: rows of typical features")
    return convert_estimator(model, calibration, input_bits, score_bits)
