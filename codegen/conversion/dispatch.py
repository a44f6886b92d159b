"""The one way in for a user's own model."""

from typing import Any

from numpy.typing import ArrayLike

from .converted import ConvertedModel


def convert(
    model: Any,
    calibration: ArrayLike,
    *,
    input_bits: int | None = None,
    score_bits: int | None = None,
) -> ConvertedModel:
    """Turn a fitted scikit-learn model into integers.

    It is a linear model, an SVM, an MLP, a tree or a forest: alone, in a `Pipeline` behind scalers
    and PCA, or as the best estimator of a search. `calibration` is rows of typical unscaled
    features. The Q formats of features and scores are chosen from it unless `input_bits` or
    `score_bits` fix them. Raises `StethosError` for a model that is not supported.
    """
    from .scikit import convert_estimator  # scikit-learn takes a second to load.

    return convert_estimator(model, calibration, input_bits, score_bits)
