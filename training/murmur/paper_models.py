"""Fits Javed et al.'s detector and its timing classifier on their stages' integer features."""

from collections.abc import Sequence

import numpy as np

from ...reference.arrays import Floats
from ...reference.murmur.paper import maxima
from ...reference.murmur.paper.murmur_paper import pooled
from ...reference.murmur.verdict import CLASSES
from ...reference.states import DIASTOLE, SYSTOLE
from ..trainer import Layers, forward
from .examples import Truth
from .learning import detection_weights, fit_levels, offset_for, timing_weights

STEPS = 3000


def fit_detector(records: Sequence[Floats], truths: Sequence[Truth], seed: int) -> Layers:
    """The 10-10-1 MLP, on each systole and diastole in `records`, the output of `maxima`.

    Its units are tanh, which is the paper's logistic function at another scale. A murmur of
    unknown timing is taken as systolic, as nearly all are.
    """
    labels, counts = [], [len(rows) for rows in records]
    for rows, truth in zip(records, truths, strict=True):
        systolic, diastolic = truth.phases
        in_state = {SYSTOLE: systolic or (truth.present and not diastolic), DIASTOLE: diastolic}
        labels += [[in_state[state]] for state in rows[:, maxima.STATE]]
    x, weights = np.concatenate(records)[:, maxima.HEAD :], detection_weights(truths)
    *hidden, (last, bias) = fit_levels(
        x, np.array(labels), weights.repeat(counts), 10, STEPS, seed, "tanh"
    )
    by_record = np.split(np.array(forward([*hidden, (last, bias)], x, "tanh")), np.cumsum(counts))
    scores = [
        pooled(rows, own[:, 0], np.array([np.inf]))[0]
        for rows, own in zip(records, by_record, strict=False)
    ]
    return [*hidden, (last, bias + offset_for(np.array(scores), truths))]


def fit_timing(x: Floats, truths: Sequence[Truth], seed: int) -> Layers:
    """The log odds of each class and each phase, from the murmurs of known class."""
    labels = [[*(name in truth.classes for name in CLASSES), *truth.phases] for truth in truths]
    return fit_levels(x, np.array(labels), timing_weights(truths), 24, STEPS, seed)
