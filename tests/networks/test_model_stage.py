"""Features, a window, a hop and a model as one stage."""

import numpy as np
import pytest
from random_networks import Draw, classifier
from support import assert_bit_exact, float_and_fixed, snr_db

import stethos
from stethos import StethosError
from stethos.board_sim.signals import demo_recording, edge_cases
from stethos.codegen import convert
from stethos.codegen.plugins.loading import knowing
from stethos.plugin import model_stage
from stethos.reference.mel import log_mel, mfcc

KEYWORDS = {"sr": 4000, "n_fft": 128, "hop_length": 100, "n_mels": 11}
HEART = demo_recording(3.0)
MEAN, STD = np.array([-180, 30, 10, 5, 0, 0, 0, 0]), np.array([25, 10, 5, 4, 4, 3, 3, 3])

PLUGIN = f"""
from pathlib import Path

from stethos.codegen import convert
from stethos.plugin import model_stage

model = convert(Path(__file__).with_name("net.tflite"))
mine = model_stage(
    "mine", model, window_s=0.2, hop_s=0.07, n_mfcc=8, mean={MEAN.tolist()}, std=8, **{KEYWORDS}
)
"""


def clips(window, hop):
    return [HEART[at : at + window] / 32768 for at in range(0, len(HEART) - window + 1, hop)]


def write(path, shape=(9, 8), quantised=True):
    classifier(draw := Draw(3, quantised), shape)
    return draw.graph.write(path / "net.tflite")


def assert_follows(stage, model, rows, hop):
    """Its float records are the model's for `rows`, its integer ones are near, and so is its C."""
    with knowing([stage]):
        wanted, got = float_and_fixed(stage, HEART)
        assert_bit_exact([stage], HEART, edge_cases(0.5)["full-scale noise"], HEART[:10])
    scores = slice(-model.scores(rows).shape[1], None)
    assert np.array_equal(got[:, :2], wanted[:, :2])
    assert np.array_equal(got[:, 0], hop * np.arange(len(rows)))
    assert np.allclose(wanted[:, scores], model._reference.scores(rows.reshape(len(rows), -1)))
    assert np.ptp(got[:, scores], axis=0).min() > 0.05
    assert snr_db(model.scores(rows), got[:, scores]) > 35
    if model.classes is not None:
        assert np.mean(model.classes[got[:, 2].astype(int)] == model.predict(rows)) > 0.95


def test_overlapping_clips_reach_an_int8_network_frame_by_frame(tmp_path):
    model = convert(write(tmp_path))
    rows = np.array([(mfcc(y, n_mfcc=8, **KEYWORDS).T - MEAN) / STD for y in clips(800, 280)])
    stage = model_stage(
        "mine", model, window_s=0.2, hop_s=0.07, n_mfcc=8, mean=MEAN, std=STD, **KEYWORDS
    )
    assert_follows(stage, model, rows, 280)


@pytest.mark.exhaustive
def test_clips_with_gaps_reach_a_wide_network_in_the_order_of_librosa(tmp_path):
    keywords = KEYWORDS | {"ref": np.max, "center": False}
    rows = np.array([log_mel(y, **keywords) for y in clips(400, 440)])
    mean, std = rows.mean(axis=0), rows.std(axis=0) + 1
    rows = (rows - mean) / std
    model = convert(write(tmp_path, (11, 3), quantised=False), np.vstack([rows, 9 * rows[:1]]))
    assert model.bits == 12
    stage = model_stage(
        "mine", model, "log_mel", window_s=0.1, hop_s=0.11, mean=mean, std=std, **keywords
    )
    assert_follows(stage, model, rows, 440)


@pytest.mark.exhaustive
@pytest.mark.parametrize("layout", ["mean", "features_first"])
def test_a_model_from_scikit_learn_serves_too(layout):
    from sklearn.linear_model import LogisticRegression, Ridge

    rows = np.array([mfcc(y, n_mfcc=4, **KEYWORDS) for y in clips(200, 200)])
    rows = rows.mean(axis=2) if layout == "mean" else rows.reshape(len(rows), -1)
    estimator = LogisticRegression() if layout == "mean" else Ridge()
    model = convert(estimator.fit(rows, rows[:, 0] > np.median(rows[:, 0])), rows)
    stage = model_stage("mine", model, window_s=0.05, layout=layout, n_mfcc=4, **KEYWORDS)
    assert_follows(stage, model, rows, 200)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sr": 22050}, "sr is 22050, but a stage gets its audio at 4000"),
        ({"window_s": 0.3}, r"13 frames of 8 features, but the model takes the shape \(9, 8\)"),
        ({"layout": "features_first"}, "does not fit the layout"),
        ({"layout": "rows"}, "not one of"),
        ({"window_s": -1}, "window_s must be"),
        ({"hop_s": 0.001}, "at most 64 times"),
        ({"n_fft": 200}, "power of two"),
        ({"std": 0}, "std above 0"),
        ({"mean": [1, 2]}, "have the shape"),
        ({"features": "chroma"}, "not 'mfcc' or 'log_mel'"),
        ({"model": "net.tflite"}, r"not what convert\(\) gives"),
    ],
)
def test_a_mistake_names_the_stage_and_the_cause(tmp_path, change, cause):
    arguments = {"model": convert(write(tmp_path)), "window_s": 0.2, "n_mfcc": 8, **KEYWORDS}
    with pytest.raises(StethosError, match=f"stage mine: .*{cause}"):
        model_stage("mine", **arguments | change)


def test_a_square_input_needs_its_layout(tmp_path):
    model = convert(write(tmp_path, (9, 9)))
    with pytest.raises(StethosError, match="does not show the order"):
        model_stage("mine", model, window_s=0.2, n_mfcc=9, **KEYWORDS)


@pytest.mark.exhaustive
def test_every_command_takes_the_stage(cli, tmp_path):
    write(tmp_path)
    (tmp_path / "stages.py").write_text(PLUGIN)
    for command in (
        ["verify", "--board", "rp2040"],
        ["profile"],
        ["vectors", "write", tmp_path / "vectors", "--small"],
        *(["export", tmp_path / name, "--layout", name] for name in ("default", "single")),
        *(
            ["vectors", "check", tmp_path / "vectors", "--sources", tmp_path / name]
            for name in ("default", "single")
        ),
    ):
        status, out, error = cli(*command, "--plugin", tmp_path)
        assert status == 0, (command, out, error)
    assert "stethos_mine_result" in (tmp_path / "default/include/stethos.h").read_text()
    functions = stethos.profile(plugins=[tmp_path]).functions
    assert any("convolution" in function.name for function in functions)
