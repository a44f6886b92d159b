"""A converted network as its user meets it: in Python, as C, on a board and through the command."""

import json

import numpy as np
import pytest
from bare import Bare
from random_networks import network
from tflite_writer import Graph, Tensor, constant

from stethos import StethosError
from stethos.codegen import ConvertedModel, convert

ROWS = np.random.default_rng(0).normal(size=(400, 9, 8))


def dense_file(path, weights, last=None):
    units, depth = np.shape(weights)
    graph = Graph(Tensor((1, depth), "float32"))
    inputs = [graph.input, constant(weights, "float32"), None]
    x = graph.add("FULLY_CONNECTED", inputs, Tensor((1, units), "float32"))
    if last:
        graph.add(last, [x], Tensor(x.shape, "float32"))
    return graph.write(path / "dense.tflite")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return network("classifier", 3).write(tmp_path_factory.mktemp("int8") / "net.tflite")


def test_an_int8_file_needs_no_calibration(file):
    model = convert(file)
    assert isinstance(model, ConvertedModel)
    assert (model.agreement, model.error, model.bits, list(model.classes)) == (1, 0, 8, [0, 1, 2])
    assert np.array_equal(model.predict(ROWS), model.predict_proba(ROWS).argmax(axis=1))
    assert np.allclose(model.predict_proba(ROWS).sum(axis=1), 1, atol=0.01)
    for same in (ROWS.reshape(400, -1), ROWS[..., None], ROWS[0], ROWS[:0]):
        assert np.array_equal(model.scores(same), model.scores(ROWS)[: same.size // 72])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda file: convert(file).scores(ROWS.swapaxes(1, 2)), r"rows of shape \(9, 8\)"),
        (lambda file: convert(file, ROWS * np.nan), "must be finite"),
        (lambda file: convert(file, ROWS[:0]), "no rows"),
        (lambda file: convert(file, input_bits=8), "do not apply"),
        (lambda file: convert(file).score_bits, "no Q formats"),
    ],
)
def test_misuse_is_refused(file, call, cause):
    with pytest.raises(StethosError, match=cause):
        call(file)


def test_a_float_file_gets_the_fewest_bits_that_agree(tmp_path):
    path, rows = dense_file(tmp_path, [[0, 1], [0, -1]], "SOFTMAX"), ROWS[:, 0, :2]
    rows = rows + np.sign(rows) / 4
    for spread, bits in ((1, 8), (30, 12), (300, 14)):
        model = convert(path, rows * [spread, 1])
        assert (model.bits, model.agreement) == (bits, 1)
        assert np.array_equal(model.predict(rows * [spread, 1]), rows[:, 1] < 0)
    assert convert(path, rows[:99]).bits == 12
    with pytest.raises(StethosError, match=r"dense.tflite: even with 14 bits .* only \d\d.\d%"):
        convert(path, rows * [1e5, 1])


def test_a_regressor_of_several_values_is_not_passed_for_its_argmax(tmp_path):
    rows = np.abs(ROWS[:, 0, :2]) + 1
    model = convert(dense_file(tmp_path, [[20, 0], [0, 1]]), rows)
    assert model.bits == 12
    assert np.allclose(model.scores(rows), rows * [20, 1], atol=0.1)
    with pytest.raises(StethosError, match="of their spread"):
        convert(dense_file(tmp_path, [[1e4, 0], [0, 1]]), rows)


def test_one_output_is_a_probability_or_else_a_value(tmp_path):
    rows = ROWS[:, 0, :2]
    wanted = rows @ [1, 2]
    regressor = convert(dense_file(tmp_path, [[1, 2]]), rows)
    assert regressor.classes is None
    assert np.allclose(regressor.predict(rows), wanted, atol=0.01 * wanted.std())
    with pytest.raises(StethosError, match="no probabilities"):
        regressor.predict_proba(rows)
    detector = convert(dense_file(tmp_path, [[1, 2]], "LOGISTIC"), rows)
    assert np.mean(detector.predict(rows) == (wanted > 0)) == detector.agreement >= 0.99
    of_one_class = convert(dense_file(tmp_path, [[1, 2]], "LOGISTIC"), rows[wanted < 0])
    assert np.mean(of_one_class.predict(rows) == (wanted > 0)) > 0.95
    assert np.allclose(detector.predict_proba(rows)[:, 0], 1 / (1 + np.exp(wanted)), atol=0.03)


def test_the_written_c_stands_alone_and_picks_the_same_class(file):
    model = convert(file)
    header, (_, source) = model.c_files("mine").items()
    assert source.count('#include "') == 1
    bare = Bare("rv32imc", source, "stethos_mine_model_predict", files=(header,))
    memory = bare.room(int(header[1].split("MEMORY_BYTES ")[1].split()[0]), np.int8)
    rows = 3 * ROWS[:12]
    given = [bare.put(row, np.int8) for row in model.quantise(rows)]
    labels = [bare.call("stethos_mine_model_predict", at, memory) for at in given]
    bare.get(memory, 1, np.int8)
    assert labels == model.predict(rows).tolist()
    assert len(set(labels)) > 1


def test_tensors_that_never_meet_share_memory(tmp_path):
    graph = Graph(x := Tensor((10, 100), "int8", 0.1))
    for _ in range(4):
        x = graph.add("TRANSPOSE", [x, [1, 0]], Tensor(x.shape[::-1], "int8", 0.1))
        x = graph.add("RELU", [x], Tensor(x.shape, "int8", 0.1))
    header, _ = convert(graph.write(tmp_path / "a.tflite")).c_files().values()
    assert "MEMORY_BYTES 2000\n" in header


def test_the_command_writes_the_c_and_costs_each_layer(cli, file, tmp_path):
    status, out, _ = cli("convert", file, tmp_path / "c", "--json")
    result = json.loads(out)
    assert (status, result["fits"], result["board"]) == (0, True, "nrf52840")
    assert [layer["name"] for layer in result["layers"]][:2] == ["0_conv_2d", "1_logistic"]
    assert 0.98 < sum(layer["cycles"] for layer in result["layers"]) / result["cycles"] < 1
    for path, text in convert(file).c_files().items():
        assert (tmp_path / "c" / path).read_text() == text

    (tmp_path / "tiny.toml").write_text('base = "nrf52840"\n[budget]\nram_bytes = 300\n')
    status, out, _ = cli("convert", file, tmp_path / "c", "--board", tmp_path / "tiny.toml")
    assert status == 1
    assert "0_conv_2d" in out
    assert "its budget is 300" in out


def test_the_command_writes_nothing_for_bad_input(cli, tmp_path):
    path = dense_file(tmp_path, [[1, 2]])
    np.save(tmp_path / "wide.npy", ROWS)
    np.save(tmp_path / "good.npy", ROWS[:, 0, :2])
    np.savez(tmp_path / "two.npz", ROWS, ROWS)
    for options, cause in (
        ([], "needs calibration data"),
        (["--calibration", tmp_path / "none.npy"], "none.npy: cannot read"),
        (["--calibration", tmp_path / "two.npz"], "two.npz: not one array"),
        (["--calibration", tmp_path / "wide.npy"], "must be rows of shape (2,)"),
        (["--calibration", tmp_path / "good.npy", "--board", "none"], "none"),
        (["--calibration", tmp_path / "good.npy", "--name", "a-b"], "not a C identifier"),
    ):
        status, _, error = cli("convert", path, tmp_path / "c", *options)
        assert (status, cause in error) == (2, True), error
        assert not (tmp_path / "c").exists()


@pytest.mark.exhaustive
@pytest.mark.parametrize(("board", "most_cycles"), [("nrf52832", 7.0e6), ("rp2040", 28e6)])
def test_the_keyword_spotter_meets_its_targets(data, board, most_cycles):
    cost = convert(data.parent / "networks/kws_ref_model.tflite").profile(board)
    assert cost.cycles <= most_cycles
    assert cost.ram_bytes <= 18 << 10
