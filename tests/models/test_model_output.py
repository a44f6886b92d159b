"""A converted model's cost and its files, and what converting leaves alone."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVC

import stethos
from stethos import StethosError
from stethos.board_sim.building.compiler import build_image
from stethos.board_sim.building.cores import CORES
from stethos.board_sim.building.image import Image
from stethos.codegen import convert

X = np.random.default_rng(0).normal(size=(60, 4))


@pytest.fixture(scope="module")
def converted():
    return convert(SVC().fit(X, X[:, 0] * X[:, 1] > 0), X)


def test_the_profile_tells_boards_apart(converted):
    m4, m0plus = converted.profile("nrf52840"), converted.profile("rp2040")
    vectors = converted._fixed.core.vectors
    assert vectors.size < m4.cycles <= m4.worst_cycles < m0plus.cycles
    assert 2 * vectors.size < m4.flash_bytes < 4000
    assert 0 < m4.ram_bytes < 1000
    assert m4.fits


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_large_model_is_warned_of_and_does_not_fit(tmp_path):
    model = MLPRegressor(hidden_layer_sizes=(260, 260), max_iter=1, random_state=0).fit(X, X[:, 0])
    with pytest.warns(UserWarning, match=r"MLPRegressor takes about 14\d kB of flash"):
        large = convert(model, X[:2])
    board = tmp_path / "small.toml"
    board.write_text('core = "cortex-m4"\nclock_mhz = 64\nram_kib = 32\nflash_kib = 128\n')
    result = large.profile(board)
    assert not result.fits
    assert "the board's flash is 131,072" in result.exceeded[0]


def test_writing_again_keeps_an_edit(converted, tmp_path):
    converted.write_c(tmp_path, "mine")
    convert(SVC().fit(X, X[:, 0] > 0), X).write_c(tmp_path, "mine")
    source = tmp_path / "src/models/mine_model.c"
    source.write_text("edited")
    with pytest.raises(StethosError, match=r"mine_model\.c: has been edited"):
        converted.write_c(tmp_path, "mine")
    assert source.read_text() == "edited"


def test_it_links_beside_an_export_and_leaves_its_models_alone(converted, tmp_path):
    stethos.export(tmp_path, stages=["noise_paper"])
    with pytest.raises(StethosError, match=r"noise_paper\S*: was not written by"):
        converted.write_c(tmp_path, "noise_paper")
    with pytest.warns(UserWarning, match="a shipped model is also named noise"):
        converted.write_c(tmp_path / "apart", "noise")
    converted.write_c(tmp_path, "mine")
    paths = [path for top in ("src", "include") for path in (tmp_path / top).rglob("*.[ch]")]
    files = {path.relative_to(tmp_path).as_posix(): path.read_text() for path in paths}
    keep, core = ["stethos_mine_model", "stethos_noise_paper_model"], CORES["cortex-m4"]
    assert set(keep) <= Image(build_image(files, core, keep), core).symbols.keys()


GLOBALS = """
import os, sys, threading, warnings
import m2cgen, numpy as np, scipy.special
from sklearn import decomposition, ensemble, linear_model, neural_network, pipeline, svm

def state():
    registered = dict(m2cgen.assemblers.SUPPORTED_MODELS), dict(vars(m2cgen.assemblers.utils))
    limits = sys.getrecursionlimit(), threading.stack_size(), np.geterr()
    return registered, limits, dict(os.environ), list(sys.path), list(warnings.filters)

x = np.random.default_rng(0).normal(size=(700, 2))
model = svm.SVC().fit(x, np.arange(700) % 2)
before, sys.setrecursionlimit, threading.Thread.start = state(), None, None
from stethos import *
from stethos.codegen import convert, stock_c
assert convert(model, x).error < 0.01 and stock_c(model).count("exp(") > 600
assert state() == before
"""


def test_importing_and_converting_change_nothing_global():
    done = subprocess.run([sys.executable, "-c", GLOBALS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
