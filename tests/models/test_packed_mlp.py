"""MLPs with 8-bit weights: their distance from float, their C on each core, and their cost."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from bare import PATHS, Bare, extremes, model_scores
from support import snr_db

from stethos import StethosError
from stethos.codegen.conversion.packing import packed
from stethos.codegen.conversion.quantiser import quantise_model
from stethos.codegen.library.placement import PAIRED_MODELS
from stethos.codegen.models.model_c import model_files
from stethos.codegen.models.model_file import StoredModel
from stethos.fixedpoint.arith import quantise
from stethos.fixedpoint.models.packed_mlp import SUM_LIMIT, can_pack
from stethos.reference.models.mlp import Layer, Mlp
from stethos.reference.models.model import Model
from stethos.reference.models.scaler import Scaler

SHAPES = {
    (56, 32, 16, 8): True,
    (11, 6, 3): True,
    (1, 1): True,
    (13, 20, 5): False,
    (36, 24, 12): True,
}
"""Inputs and units, and whether the features are alike."""


@cache
def network(shape, activation="relu"):
    rng = np.random.default_rng(0)
    features = rng.standard_normal((2000, shape[0])).cumsum(axis=1) / 3
    if not SHAPES[shape]:
        features = (features + 5) * 10 ** rng.uniform(0, 3, shape[0])
    layers = [
        Layer(rng.standard_normal((b, a)) / a**0.5, rng.standard_normal(b) / 4, activation)
        for a, b in pairwise(shape)
    ]
    layers[-1] = replace(layers[-1], activation="identity")
    gain = 1 / features.std(axis=0)
    model = Model(Scaler(gain, -gain * features.mean(axis=0)), Mlp(tuple(layers)))
    stored = StoredModel(model, quantise_model(model, features, 8, 10))
    return packed(stored, features[:1000], SHAPES[shape]), features[1000:]


@pytest.mark.parametrize("shape", SHAPES)
def test_it_stays_close_to_float_on_other_rows(shape):
    stored, features = network(shape)
    got = stored.fixed.scores(quantise(features, 8)) / 1024
    assert snr_db(stored.reference.scores(features), got) > 36
    text = model_files("test", stored.fixed)["src/models/test_model.c"]
    assert "stethos_packed_layer_run" in text
    assert ("stethos_scale(" in text) != SHAPES[shape]


def hard_rows(shape):
    stored, features = network(shape)
    worst = np.sign(stored.fixed.core.layers[0].weights) * (2**31 - 1)
    far = extremes(np.random.default_rng(0), 8, shape[0])
    return np.vstack([quantise(features[:20], 8), worst, -worst, far])


@pytest.mark.parametrize("core", PATHS)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_c_has_the_same_bits_up_to_the_largest_sums(shape, core):
    model, rows = network(shape)[0].fixed, hard_rows(shape)
    assert np.array_equal(model_scores(core, model, rows), model.scores(rows))


@pytest.mark.parametrize("core", PATHS)
@pytest.mark.parametrize("shape", [(36, 24, 12), (11, 6, 3), (56, 32, 16, 8)])
def test_two_rows_at_once_have_the_same_bits(shape, core):
    model, rows, name = network(shape)[0].fixed, hard_rows(shape), min(PAIRED_MODELS)
    files, function = model_files(name, model), f"stethos_{name}_model_pair"
    assert ("layer_run_pair" in files[f"src/models/{name}_model.c"]) == (shape[0] <= 36)
    bare = Bare(core, f'#include "stethos/models/{name}.h"\n', function, files=files.items())
    for pair in zip(rows, rows[::-1], strict=True):
        scores = [bare.room(model.outputs, np.int32) for _ in pair]
        bare.call(function, *(bare.put(row, np.int32) for row in pair), *scores)
        got = [bare.get(at, model.outputs, np.int32) for at in scores]
        assert np.array_equal(got, model.scores(np.array(pair)))


def test_a_sum_beyond_24_bits_is_not_packed():
    fixed = network((1, 1))[0].fixed
    (layer,), limits = fixed.core.layers, fixed.scaler.limits()
    most = SUM_LIMIT - abs(layer.weights[0]) * limits
    fits = [
        can_pack(replace(fixed.core, layers=(replace(layer, biases=bias),)), limits)
        for bias in (most, most + 1)
    ]
    assert fits == [True, False]


def test_tanh_is_refused():
    with pytest.raises(StethosError, match="only an MLP of relu units"):
        network((11, 6, 3), "tanh")
