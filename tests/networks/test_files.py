"""What a .tflite file may hold, and how the others are refused."""

import re

import numpy as np
import pytest
from random_networks import Draw, dense, inputs_of, network
from tflite_writer import Graph, Tensor, constant

from stethos import StethosError
from stethos.codegen import convert
from stethos.codegen.networks.tflite_file import MOST_BYTES


def int8(*shape, scale=0.1, **more):
    return Tensor(shape, "int8", scale, **more)


def one(name, x, output, *more, **options):
    graph = Graph(x)
    graph.add(name, [x, *more], output, **options)
    return graph


def flattened_as_keras_does():
    """The batch is open, so the file works out the shape, and its stored shapes are wrong."""
    draw = Draw(0)
    x, add = draw.start((1, 3, 4)), draw.graph.add
    x.signature = (-1, 3, 4)
    shape = add("SHAPE", [x], Tensor((3,), "int32"))
    kept = add("GATHER", [shape, [0, 1]], Tensor((2,), "int32"))
    rows = add("REDUCE_PROD", [kept, [0]], Tensor((), "int32"))
    last = add(
        "STRIDED_SLICE",
        [shape, [2], [3], [1]],
        Tensor((), "int32"),
        "StridedSlice",
        ShrinkAxisMask=1,
    )
    packed = add("PACK", [rows, last], Tensor((2,), "int32"), "Pack")
    x = add("RESHAPE", [x, packed], Tensor((1, 1), "int8", x.scale, x.zero, signature=(-1, -1)))
    add("TRANSPOSE", [x, [1, 0]], Tensor((1, 1), "int8", x.scale, x.zero, signature=(-1, -1)))
    return draw.graph


def test_shapes_are_worked_out_for_a_batch_of_one(tmp_path):
    model = convert(flattened_as_keras_does().write(tmp_path / "a.tflite"))
    rows = np.arange(12).reshape(1, 3, 4) * model.input_format[0]
    assert model.input_shape == (3, 4)
    assert np.allclose(model.scores(rows), rows[0].T.ravel())


@pytest.mark.parametrize("ends", ["float32", "uint8"])
def test_float_and_unsigned_ends_leave_the_integers_as_they_are(tmp_path, ends):
    graph = network("classifier", 0)
    plain = convert(graph.write(tmp_path / "a.tflite"))
    first, last = graph.input, graph.operators[-1][2]
    graph.input = Tensor(first.shape, ends, first.scale, first.zero + 128)
    graph.operators.insert(0, ("QUANTIZE", [graph.input], first, None, {}))
    name = "QUANTIZE" if ends == "uint8" else "DEQUANTIZE"
    graph.add(name, [last], Tensor(last.shape, ends, last.scale, last.zero + 128))
    model = convert(graph.write(tmp_path / "b.tflite"))
    assert model.is_exact
    assert model.c_files() == plain.c_files()


@pytest.mark.parametrize("dtype", ["int8", "float16"])
def test_a_float_file_may_have_small_weights(tmp_path, dtype):
    steps, scales = np.array([[1, -2, 3], [100, 0, -50]]), [0.5, 0.01]
    weights, graph = steps * np.c_[scales], Graph(Tensor((1, 3), "float32"))
    stored = constant(steps, dtype, scales)
    if dtype == "float16":
        stored = graph.add("DEQUANTIZE", [constant(weights, dtype)], Tensor((2, 3), "float32"))
    graph.add("FULLY_CONNECTED", [graph.input, stored, None], Tensor((1, 2), "float32"))
    rows = np.random.default_rng(0).normal(size=(200, 3))
    model = convert(graph.write(tmp_path / "a.tflite"), rows)
    assert not model.is_exact
    assert np.abs(model.scores(rows) - rows @ weights.T).max() == pytest.approx(model.error, 1e-4)
    assert model.error < 0.1


def unsupported_operators():
    graph = one("RSQRT", int8(4), x := int8(4))
    graph.add("FlexErf", [graph.add("RELU", [x], int8(4))], int8(4))
    return graph


def long_chain():
    graph = Graph(x := int8(4))
    for _ in range(1002):
        x = graph.add("RELU", [x], int8(4))
    return graph


def huge_convolution():
    x, weights = int8(1, 256, 256, 32), constant(np.ones((32, 5, 5, 32)), "int8", 0.1)
    return one("CONV_2D", x, int8(*x.shape), weights, kind="Conv2D", StrideH=1, StrideW=1)


def dense_with(weights, biases=None, dtype="int8"):
    return one(
        "FULLY_CONNECTED", Tensor((1, 2), dtype, 0.1), Tensor((1, 1), dtype, 0.1), weights, biases
    )


ONES = constant([[1, 1]], "int8", 0.1)
REFUSALS = {
    "not supported: RSQRT, the custom operator FlexErf": unsupported_operators,
    "operator 0, GATHER: it is supported only on shapes": lambda: one(
        "GATHER", int8(4), int8(1), [0]
    ),
    "needs calibration data": lambda: network("dense", 0, quantised=False),
    "works on int16": lambda: dense_with(ONES, dtype="int16"),
    "works on uint8, as old files do": lambda: dense_with(ONES, dtype="uint8"),
    "only the batch may be left open": lambda: one(
        "RELU", int8(1, 1, signature=(-1, -1)), int8(1, 1)
    ),
    "differ in scale": lambda: one("RESHAPE", int8(4), int8(4, scale=0.2), [4]),
    "has no layer": lambda: one("RESHAPE", int8(4), int8(4), [4]),
    "input 1 must be a constant": lambda: one("FULLY_CONNECTED", x := int8(2, 2), int8(2, 2), x),
    "NaN or infinite": lambda: dense_with(constant([[1, np.nan]], "float32"), dtype="float32"),
    "overflow 32 bits": lambda: dense_with(ONES, [2**31 - 1]),
    "too large: a tensor has": lambda: one("RELU", int8(1, 2**30, 2**30), int8(1)),
    "too large: it has over 1,000 layers": long_chain,
    "too large: a prediction takes": huge_convolution,
    "damaged or cut short: RELU gives the shape (4,), not (5,)": lambda: one(
        "RELU", int8(4), int8(5)
    ),
    "damaged or cut short: ADD reads tensor 1": lambda: one("ADD", int8(4), int8(4), int8(4)),
    "a scale that is not positive": lambda: one("RELU", int8(4), int8(4, scale=0.0)),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, cause):
    path = REFUSALS[cause]().write(tmp_path / "mine.tflite")
    with pytest.raises(StethosError, match=f"mine.tflite: .*{re.escape(cause)}"):
        convert(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot read"),
        (b"", "not a .tflite file"),
        (b"PK\x03\x04 and so on", "convert a Keras model"),
        (b"\xff\xff\xff\x7fTFL3", "damaged"),
        (b"\0\0\0\0TFL3".ljust(MOST_BYTES + 1), "too large"),
    ],
    ids=range(5),
)
def test_other_files_are_refused(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.tflite").write_bytes(content)
    with pytest.raises(StethosError, match=f"a.tflite: .*{cause}"):
        convert(str(tmp_path / "a.tflite"))


def assert_damage_is_survived(path, graph, trials):
    """A changed weight leaves a sound file. Any other error, or a warning, fails."""
    content, random, refused = np.frombuffer(graph.content(), np.uint8), np.random.default_rng(0), 0
    rows = inputs_of(graph) * 0.05
    for trial in range(trials):
        damaged = content[: random.integers(len(content))] if trial % 10 == 0 else content.copy()
        if trial % 10:
            damaged[random.integers(len(content), size=2)] = random.choice([0, 1, 5, 127, 255], 2)
        path.write_bytes(damaged.tobytes())
        try:
            model = convert(path, rows)
            assert np.isfinite(model.scores(rows)).all()
            model._files("a")
        except StethosError:
            refused += 1
    assert refused > trials // 10


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_no_traceback(tmp_path):
    dense(draw := Draw(1))
    assert_damage_is_survived(tmp_path / "a.tflite", draw.graph, 100)


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("quantised", [True, False])
@pytest.mark.parametrize("kind", ["classifier", "dilation_by_batches", "strided_slice", "mean"])
def test_no_damaged_operator_gives_a_traceback(tmp_path, kind, quantised):
    assert_damage_is_survived(tmp_path / "a.tflite", network(kind, 1, quantised), 400)
