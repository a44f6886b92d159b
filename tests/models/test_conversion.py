"""Users' own scikit-learn models, through m2cgen's tree to C."""

import subprocess

import cffi
import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.decomposition import KernelPCA
from sklearn.ensemble import AdaBoostClassifier
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler
from sklearn.svm import SVC, SVR, NuSVC
from support import CHECKED, STRICT, quick_with

from stethos import StethosError
from stethos.board_sim.building.compiler import ZIG, build_image, build_library
from stethos.board_sim.building.cores import CORES
from stethos.board_sim.building.image import Image
from stethos.board_sim.machine.emulator import SCRATCH, Machine
from stethos.codegen import convert, stock_c

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

LABELS = np.array(["systolic */", "absent", "diastolic", "both"])
# Features in wildly different units, one of them far from zero.
UNITS, OFFSETS = np.array([1e-4, 1, 50, 3e4, 1, 0.1, 2]), np.array([0, 1e5, -300, 0, 0, 7, 0])


def dataset(classes, scaled, rows=500):
    x, y = make_classification(rows, 7, n_informative=5, n_classes=classes, random_state=1)
    return x * UNITS + OFFSETS if scaled else x, LABELS[y]


def mlp(activation, hidden=(9, 6)):
    return MLPClassifier(hidden, activation, max_iter=60, learning_rate_init=0.02, random_state=0)


MODELS = {
    "svc": (2, SVC()),
    "scaled svc": (2, make_pipeline(StandardScaler(), SVC(C=10))),
    "four-class svc": (4, make_pipeline(MinMaxScaler(), SVC(decision_function_shape="ovo"))),
    "nu svc": (3, make_pipeline(RobustScaler(), NuSVC(decision_function_shape="ovo"))),
    "linear svc": (3, SVC(kernel="linear", decision_function_shape="ovo")),
    "sigmoid svc": (2, SVC(kernel="sigmoid", gamma=0.02)),
    "relu": (2, mlp("relu")),
    "scaled relu": (4, make_pipeline(StandardScaler(), mlp("relu"))),
    "tanh": (3, make_pipeline(StandardScaler(), MinMaxScaler((-1, 1)), mlp("tanh", (11,)))),
    "logistic": (2, make_pipeline(StandardScaler(), mlp("logistic"))),
    "identity": (3, mlp("identity")),
}


@pytest.fixture(
    scope="module", params=quick_with(MODELS, "four-class svc", "scaled relu", "logistic")
)
def fitted(request):
    classes, model = MODELS[request.param]
    x, y = dataset(classes, scaled=hasattr(model, "steps"))
    return model.fit(x[:300], y[:300]), convert(model, x[:300]), x


def float_scores(model, x):
    """scikit-learn's decision values, or an MLP's logits less their first."""
    if hasattr(model, "decision_function"):
        return model.decision_function(x).reshape(len(x), -1)
    logs = np.log(model.predict_proba(x))
    return logs[:, 1:] - logs[:, :1]


def comparable(model, scores):
    is_softmax = not hasattr(model, "decision_function") and scores.shape[1] > 1
    return scores[:, 1:] - scores[:, :1] if is_softmax else scores


def hostile(converted, x):
    """Typical rows, then the corners of the 32-bit range in every sign pattern."""
    signs = (np.arange(128)[:, None] >> np.arange(7)) & 1
    return np.vstack([converted.quantise(x), np.where(signs, 2**31 - 1, -(2**31))]).astype(np.int32)


def test_the_reference_agrees_with_scikit_learn(fitted):
    model, converted, x = fitted
    ours = comparable(model, converted._reference.scores(x))
    sure = np.abs(ours).max(axis=1) < 15  # Beyond that, probabilities lose their digits.
    np.testing.assert_allclose(ours[sure], float_scores(model, x)[sure], atol=1e-6)


def test_integers_agree_with_scikit_learn_on_unseen_rows(fitted):
    model, converted, x = fitted
    wanted = converted._reference.scores(x[300:])
    assert np.abs(converted.scores(x[300:]) - wanted).max() < 0.02 * wanted.std()
    assert converted.error < 0.02 * wanted.std()
    assert np.mean(converted.predict(x[300:]) == model.predict(x[300:])) >= 0.99


def test_the_c_gives_the_same_bits_and_labels(fitted):
    _, converted, x = fitted
    ffi = cffi.FFI()
    ffi.cdef("void stethos_m_model(void *, void *); int stethos_m_model_predict(void *);")
    library = ffi.dlopen(str(build_library(converted.c_files("m"), STRICT)))
    rows = hostile(converted, x)
    expected = converted._fixed.scores(rows.astype(np.int64))
    scores = np.zeros(expected.shape, np.int32)
    for row, out in zip(rows, scores, strict=True):
        library.stethos_m_model(ffi.from_buffer(row), ffi.from_buffer(out))
    np.testing.assert_array_equal(scores, expected)
    numbers = [library.stethos_m_model_predict(ffi.from_buffer(row)) for row in rows[: len(x)]]
    np.testing.assert_array_equal(converted.classes[numbers], converted.predict(x))


def test_nothing_overflows_on_the_m4(fitted):
    _, converted, x = fitted
    assert all(bound <= limit for bound, limit in converted.bounds.values())
    core = CORES["cortex-m4"]
    image = build_image(converted.c_files("m"), core, ["stethos_m_model"], CHECKED)
    machine, rows = Machine(Image(image, core)), hostile(converted, x[:20])
    for row, expected in zip(rows, converted._fixed.scores(rows.astype(np.int64)), strict=True):
        machine.write(SCRATCH, row.tobytes())
        machine.call("stethos_m_model", SCRATCH, SCRATCH + 64)
        scores = np.frombuffer(machine.read(SCRATCH + 64, 4 * len(expected)), "<i4")
        np.testing.assert_array_equal(scores, expected)


@pytest.mark.exhaustive
def test_two_thousand_support_vectors():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2100, 7)), rng.integers(2, size=2100)
    model = SVC().fit(x, y)
    assert len(model.support_) >= 1900
    assert convert(model, x).error < 0.01
    assert stock_c(model).count("exp(") == len(model.support_)


@pytest.mark.parametrize("model", [SVR(), MLPRegressor(hidden_layer_sizes=8, random_state=0)])
def test_regressors(model):
    x, _ = dataset(2, scaled=False, rows=200)
    model.fit(x, 1000 * x[:, 0])
    wanted = model.predict(x)
    np.testing.assert_allclose(convert(model, x).predict(x), wanted, atol=0.005 * wanted.std())


def test_a_constant_feature_and_dead_units():
    x, y = dataset(2, scaled=True, rows=200)
    x[:, 3] = 5.0
    model = make_pipeline(StandardScaler(), mlp("relu")).fit(x, y)
    model[-1].coefs_[0][:, :2] = 0
    model[-1].intercepts_[0][:2] = -1, 0
    assert np.mean(convert(model, x).predict(x) == model.predict(x)) >= 0.99


@pytest.mark.parametrize("name", ["scaled svc", "scaled relu"])
def test_stock_float_c(name, tmp_path):
    classes, model = MODELS[name]
    x, y = dataset(classes, scaled=True, rows=120)
    model.fit(x, y)
    call = "output[0] = score(input)" if classes == 2 else "score(input, output)"
    source, built = tmp_path / "stock.c", tmp_path / "stock.so"
    source.write_text(f"{stock_c(model)}void run(double *input, double *output) {{ {call}; }}\n")
    # Linked without a libc, which zig would first have to build; this process has `exp` already.
    compiled = tmp_path / "stock.o"
    subprocess.run([*ZIG.command, "-c", "-fPIC", "-O1", source, "-o", compiled], check=True)
    subprocess.run([*ZIG.command, "-shared", "-nostdlib", "-O1", compiled, "-o", built], check=True)
    ffi = cffi.FFI()
    ffi.cdef("void run(void *, void *);")
    library, scores = ffi.dlopen(str(built)), np.zeros((len(x), 1 if classes == 2 else classes))
    for row, out in zip(np.ascontiguousarray(x), scores, strict=True):
        library.run(ffi.from_buffer(row), ffi.from_buffer(out))
    np.testing.assert_allclose(comparable(model, scores), float_scores(model, x), atol=1e-6)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (AdaBoostClassifier(n_estimators=2), "unsupported model AdaBoost"),
        (SVC(kernel=lambda a, b: a @ b.T), "unsupported kernel"),
        (make_pipeline(KernelPCA(3), SVC()), "unsupported step KernelPCA"),
        (SVC(gamma=1e16), "too narrow"),
    ],
)
def test_an_unsupported_model_gets_a_clear_error(model, message):
    x, y = dataset(2, scaled=False, rows=60)
    with pytest.raises(StethosError, match=message):
        convert(model.fit(x, y), x)


def test_bad_arguments_get_clear_errors():
    x, y = dataset(2, scaled=False, rows=60)
    with pytest.raises(StethosError, match="not fitted"):
        convert(SVC(), x)
    model = SVC().fit(x, y)
    for calibration, message in [(x[:, :3], "rows of 7"), (x * np.nan, "NaN"), (x[:0], "no rows")]:
        with pytest.raises(StethosError, match=message):
            convert(model, calibration)
    with pytest.raises(StethosError, match="not a C identifier"):
        convert(model, x).c_files("my model")
