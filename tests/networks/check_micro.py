"""int8 networks give the bits of TFLite Micro, and those from Keras also follow Keras.

`.ci/checks/networks.sh` runs this. STETHOS_KERAS_NETWORKS names what keras_networks.py wrote.
"""

import os
import zlib
from pathlib import Path

import numpy as np
import pytest
from bare import PATHS
from network_c import assert_same_bits_in_c
from random_networks import KINDS, MICRO_CHECKSUM, SEEDS, inputs_of, network
from tflite_micro.python.tflite_micro import runtime
from tflite_writer import Graph, Tensor, constant

from stethos import StethosError
from stethos.codegen import convert

KERAS = Path(os.environ["STETHOS_KERAS_NETWORKS"])
UNSUPPORTED = {"lstm": "WHILE", "layer_norm": "RSQRT"}


def keras_files(*kinds, but=""):
    found = [path for kind in kinds for path in sorted(KERAS.glob(f"*.{kind}.tflite"))]
    assert found
    supported = [path for path in found if path.name.split(".")[0] not in (*UNSUPPORTED, but)]
    return pytest.mark.parametrize("path", supported, ids=lambda path: path.stem)


def results_of(path):
    return np.load(path.with_name(f"{path.name.split('.')[0]}.npz"))


def micro(content, rows):
    interpreter = runtime.Interpreter.from_bytes(content, arena_size=1 << 20)
    details, outputs = interpreter.get_input_details(0), []
    for row in rows.astype(details["dtype"]):
        interpreter.set_input(row.reshape(details["shape"]), 0)
        interpreter.invoke()
        outputs.append(interpreter.get_output(0).ravel().copy())
    return np.array(outputs)


def assert_same_bits(path, rows):
    assert np.array_equal(convert(path)._fixed.scores(rows), micro(path.read_bytes(), rows))


@pytest.mark.parametrize("kind", KINDS)
def test_random_networks_of_each_operator(kind, tmp_path):
    for seed in range(40):
        graph = network(kind, seed)
        assert_same_bits(graph.write(tmp_path / f"{seed}.tflite"), inputs_of(graph, 10))


def test_the_stored_checksum_is_that_of_tflite_micro():
    graphs = [network(kind, seed) for kind in KINDS for seed in SEEDS]
    outputs = b"".join(micro(graph.content(), inputs_of(graph)).tobytes() for graph in graphs)
    assert zlib.crc32(outputs) == MICRO_CHECKSUM


@pytest.mark.parametrize(
    "name", ["RELU", "LEAKY_RELU", "QUANTIZE", "FULLY_CONNECTED", "ADD", "MUL"]
)
def test_scales_in_a_simple_ratio(name, tmp_path):
    """Many results then lie near a half, where the last bit of a factor decides."""
    random = np.random.default_rng(0)
    for _ in range(100):
        scale, ratio = (
            random.uniform(0.01, 0.1),
            random.integers(1, 12) / random.choice([6, 10, 14]),
        )
        graph = Graph(Tensor((256, 1), "int8", scale, 3))
        other = constant(np.arange(1, 17), "int8", scale * random.integers(1, 12) / 7)
        inputs, width, options = [graph.input, other], 16, {"kind": name.title().replace("_", "")}
        if name == "FULLY_CONNECTED":
            other.shape = (16, 1)
        elif name not in ("ADD", "MUL"):
            inputs, width = inputs[:1], 1
            options = options | {"Alpha": 0.3} if name == "LEAKY_RELU" else {}
        scale *= other.scale if name in ("FULLY_CONNECTED", "MUL") else 1
        graph.add(name, inputs, Tensor((256, width), "int8", scale / ratio), **options)
        assert_same_bits(graph.write(tmp_path / "a.tflite"), np.arange(-128, 128)[None])


@pytest.mark.parametrize("name", ["kws_ref_model", "str_ww_ref_model"])
def test_the_networks_of_mlperf_tiny(data, name):
    path = data.parent / f"networks/{name}.tflite"
    model = convert(path)
    rows = np.random.default_rng(0).integers(-128, 128, (40, model._fixed.inputs))
    rows = (rows - model.input_format[1]) // np.arange(1, 41)[:, None] + model.input_format[1]
    assert_same_bits(path, rows)
    for core in PATHS:
        assert_same_bits_in_c(core, [(model._fixed, rows[::20])])


@keras_files("int8", "float_ends", "uint8_ends")
def test_int8_files_from_keras(path):
    model, rows, content = convert(path), results_of(path)["rows"], path.read_bytes()
    if "float_ends" in path.name:
        assert np.array_equal(model.scores(rows), micro(content, rows))
    else:
        offset = 128 * ("uint8" in path.name)
        wanted = micro(content, model.quantise(rows) + offset).astype(int) - offset
        assert np.array_equal(model._fixed.scores(model.quantise(rows)), wanted)


@keras_files("int8_open_batch", but="arithmetic")
def test_int8_files_with_an_open_batch(path):
    """TFLite Micro cannot run some of these, and dilates wrongly in others. LiteRT runs them all,
    and rounds a little differently. Its SUM does not saturate, so one network is left out."""
    model, results = convert(path), results_of(path)
    steps = np.abs(model.scores(results["rows"]) - results["litert"]) / model.score_format[0]
    assert steps.max() < 4.5
    assert steps.mean() < 0.2
    if path.name.split(".")[0] in ("image", "residual", "separable_1d", "activations"):
        assert_same_bits(path, model.quantise(results["rows"]))


@keras_files("float", "int8_weights", "float16_weights")
def test_float_files_from_keras(path):
    results = results_of(path)
    model, wanted = convert(path, results["rows"]), results["keras"]
    rows = results["rows"].reshape(len(wanted), -1).astype(float)
    tolerance = 1e-4 if path.stem.endswith(".float") else 0.03
    assert np.abs(model._reference.scores(rows) - wanted).max() < tolerance * wanted.std()
    assert np.std(model.scores(rows) - wanted) < 0.035 * wanted.std()
    assert model.agreement >= 0.99


@pytest.mark.parametrize("core", PATHS)
def test_the_c_of_the_networks_from_keras(core):
    cases = []
    for path in sorted([*KERAS.glob("*.int8_open_batch.tflite"), *KERAS.glob("*.float.tflite")]):
        if path.name.split(".")[0] not in UNSUPPORTED:
            model = convert(path, rows := results_of(path)["rows"])
            cases.append((model._fixed, model.quantise(rows[:4])))
    assert_same_bits_in_c(core, cases)


@pytest.mark.parametrize(("name", "operator"), UNSUPPORTED.items())
def test_another_operator_is_named(name, operator):
    with pytest.raises(StethosError, match=f"not supported: .*{operator}"):
        convert(KERAS / f"{name}.float.tflite")
